# The torque-limited pendulum with the settings of Bevanda et al. (2025). theta = 0 is upright.
# The paper also sets `smoothing: arctan`, which costs about 3% more than clipping.
states:
  - {name: theta,     joint: hinge, of: position, periodic: true}
  - {name: theta_dot, joint: hinge, of: velocity, range: [-10, 10]}
inputs:
  - {name: torque, joint: hinge, limits: [-1.5, 1.5], weight: 0.5}
cost: 60*(1 - cos(theta)) + theta_dot^2
period: 0.02
system:
  equations:
    - theta_dot
    - (4.905*sin(theta) - 0.1*theta_dot + torque) / 0.3342
run:
  duration: 5
solver:
  name: dense
  grid: [50, 50]
  kernel: laplace
  lengthscale: 25
  ridge: 1e-12
  epsilon: 0.02
  time_step: 0.02
  horizon: 10
