<!-- A turning arm with two poles in a chain, and one motor. -->
<mujoco>
  <compiler angle="radian"/>
  <option timestep="0.002"/>
  <default><geom contype="0"/></default>
  <worldbody>
    <body><joint name="arm1" axis="0 0 1" damping="0.005"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0.35 0 0" mass="0.5"/>
    <body pos="0.35 0 0"><joint name="pole2" axis="1 0 0" damping="0.0003"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.25" mass="0.1"/>
    <body pos="0 0 0.25"><joint name="pole3" axis="1 0 0" damping="0.0003"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.35" mass="0.1"/>
    </body></body></body>
  </worldbody>
  <actuator><motor joint="arm1" ctrlrange="-3 3"/></actuator>
</mujoco>
