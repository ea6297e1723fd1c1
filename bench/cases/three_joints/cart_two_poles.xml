<!-- A cart with two poles in a chain, and one motor. -->
<mujoco>
  <compiler angle="radian"/>
  <option timestep="0.002"/>
  <default><geom contype="0"/></default>
  <worldbody>
    <body><joint name="cart1" type="slide" axis="1 0 0" range="-1.5 1.5" damping="0.1"/>
      <geom size="0.06" mass="1"/>
    <body pos="0 0 0"><joint name="pole2" axis="0 1 0" damping="0.001"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.4" mass="0.2"/>
    <body pos="0 0 0.4"><joint name="pole3" axis="0 1 0" damping="0.001"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.5" mass="0.2"/>
    </body></body></body>
  </worldbody>
  <actuator><motor joint="cart1" ctrlrange="-25 25"/></actuator>
</mujoco>
