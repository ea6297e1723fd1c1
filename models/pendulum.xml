<!-- A 1 kg, 1 m rod on a weak motor. θ = 0 is upright:  0.3342 θ̈ = 4.905 sin θ − 0.1 θ̇ + u -->
<mujoco model="pendulum">
  <option gravity="0 0 -9.81" timestep="0.005" integrator="RK4"/>
  <default>
    <geom contype="0" conaffinity="0"/>
  </default>
  <worldbody>
    <light pos="0 -2 4"/>
    <body name="pole" pos="0 0 1.2">
      <joint name="hinge" type="hinge" axis="0 -1 0" damping="0.1"/>
      <inertial pos="0 0 0.5" mass="1" diaginertia="0.0842 0.0842 0.0017"/>
      <geom type="capsule" fromto="0 0 0 0 0 1" size="0.03" rgba="0.9 0.5 0.1 1"/>
    </body>
  </worldbody>
  <actuator>
    <motor name="torque" joint="hinge" ctrlrange="-1.5 1.5"/>
  </actuator>
</mujoco>
