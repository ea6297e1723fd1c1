<!-- A gantry with two motors carries a pole that swings at an angle to both rails. -->
<mujoco>
  <compiler angle="radian"/>
  <option timestep="0.002"/>
  <default><geom contype="0"/></default>
  <worldbody>
    <body><joint name="cart1" type="slide" axis="1 0 0" range="-0.8 0.8" damping="0.1"/>
      <geom size="0.06" mass="1.5"/>
    <body><joint name="cart2" type="slide" axis="0 1 0" range="-0.6 0.6" damping="0.1"/>
      <geom size="0.06" mass="0.5"/>
    <body pos="0 0 0"><joint name="pole3" axis="0.6 0.8 0" damping="0.001"/>
      <geom type="capsule" size="0.012" fromto="0 0 0 0 0 0.5" mass="0.2"/>
    </body></body></body>
  </worldbody>
  <actuator><motor joint="cart1" ctrlrange="-15 15"/><motor joint="cart2" ctrlrange="-6 6"/></actuator>
</mujoco>
