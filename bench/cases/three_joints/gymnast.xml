<!-- Three links hang from a free bar. The second and third joints have motors. -->
<mujoco>
  <compiler angle="radian"/>
  <option timestep="0.002"/>
  <default><geom contype="0"/></default>
  <worldbody>
    <body pos="0 0 0"><joint name="pole1" axis="0 1 0" damping="0.002"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.3" mass="0.4"/>
    <body pos="0 0 0.3"><joint name="pole2" axis="0 1 0" damping="0.01"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.35" mass="0.6"/>
    <body pos="0 0 0.35"><joint name="pole3" axis="0 1 0" damping="0.01"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.45" mass="0.5"/>
    </body></body></body>
  </worldbody>
  <actuator><motor joint="pole2" ctrlrange="-4 4"/><motor joint="pole3" ctrlrange="-2 2"/></actuator>
</mujoco>
