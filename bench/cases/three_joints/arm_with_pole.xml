<!-- A weak arm of two links and two motors carries a free pole. -->
<mujoco>
  <compiler angle="radian"/>
  <option timestep="0.002"/>
  <default><geom contype="0"/></default>
  <worldbody>
    <body pos="0 0 0"><joint name="pole1" axis="0 1 0" damping="0.02"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.3" mass="0.6"/>
    <body pos="0 0 0.3"><joint name="pole2" axis="0 1 0" damping="0.01"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.3" mass="0.4"/>
    <body pos="0 0 0.3"><joint name="pole3" axis="0 1 0" damping="0.0005"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.5" mass="0.15"/>
    </body></body></body>
  </worldbody>
  <actuator><motor joint="pole1" ctrlrange="-2.5 2.5"/><motor joint="pole2" ctrlrange="-1.2 1.2"/></actuator>
</mujoco>
