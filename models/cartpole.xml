<!-- A 0.5 kg cart carrying a 0.5 kg, 1 m pole. θ = 0 is upright, and the tip is at x − sin θ:
        1.0 ẍ − 0.25 cos θ θ̈      = u − 0.05 ẋ − 0.25 sin θ θ̇²
      −0.25 cos θ ẍ + 0.1763 θ̈    = 2.4525 sin θ − 0.05 θ̇ -->
<mujoco model="cartpole">
  <option gravity="0 0 -9.81" timestep="0.005" integrator="RK4"/>
  <default>
    <geom contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <light pos="0 -2 4"/>
    <geom name="rail" type="capsule" fromto="-4 0 1.2 4 0 1.2" size="0.015"/>
    <body name="cart" pos="0 0 1.2">
      <joint name="slider" type="slide" axis="1 0 0" damping="0.05"/>
      <inertial pos="0 0 0" mass="0.5" diaginertia="0.001 0.004 0.004"/>
      <geom type="box" size="0.15 0.06 0.05" rgba="0.2 0.4 0.8 1"/>
      <body name="pole">
        <joint name="hinge" type="hinge" axis="0 -1 0" damping="0.05"/>
        <inertial pos="0 0 0.5" mass="0.5" diaginertia="0.0513 0.0513 0.001"/>
        <geom type="capsule" fromto="0 -0.09 0 0 -0.09 1" size="0.025" rgba="0.9 0.5 0.1 1"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor name="force" joint="slider" ctrlrange="-7 7"/>
  </actuator>
</mujoco>
