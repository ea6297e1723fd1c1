# The paper's pendulum: too weak to lift itself in one swing. theta = 0 is upright.
states:
  - {name: theta,     joint: hinge, of: position, periodic: true}
  - {name: theta_dot, joint: hinge, of: velocity, range: [-12, 12]}
inputs:
  - {name: torque, joint: hinge, limits: [-1.5, 1.5], weight: 0.5}
cost: 60*(1 - cos(theta)) + theta_dot^2
period: 0.02
system:
  mujoco: ../models/pendulum.xml
run:
  duration: 5
