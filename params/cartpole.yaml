# The paper's cartpole. theta = 0 is upright, and the pole's tip is at x - sin(theta).
states:
  - {name: x,         joint: slider, of: position, range: [-3, 3]}
  - {name: x_dot,     joint: slider, of: velocity, range: [-6, 6]}
  - {name: theta,     joint: hinge,  of: position, periodic: true}
  - {name: theta_dot, joint: hinge,  of: velocity, range: [-14, 14]}
inputs:
  - {name: force, joint: slider, limits: [-7, 7], weight: 0.2}
cost: 10*(x - sin(theta))^2 + 100*(cos(theta) - 1)^2 + x_dot^2 + theta_dot^2
period: 0.005
system:
  mujoco: ../models/cartpole.xml
run:
  duration: 10
