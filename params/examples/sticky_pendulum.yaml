# Dry friction, which takes a fifth of the motor's torque. theta = 0 is upright.
states:
  - {name: theta, periodic: true}
  - {name: theta_dot, range: [-12, 12]}
inputs:
  - {name: torque, limits: [-2, 2], weight: 0.5}
cost: 60*(1 - cos(theta)) + theta_dot^2
period: 0.02
system:
  equations:
    - theta_dot
    - (torque + 4.905*sin(theta) - 0.4*tanh(theta_dot/0.1)) / 0.3342
run:
  duration: 6
