# A pendulum simulated by a program that gives derivatives.
states:
  - {name: theta, periodic: true}
  - {name: theta_dot, range: [-12, 12]}
inputs:
  - {name: torque, limits: [-1.5, 1.5], weight: 0.5}
cost: 60*(1 - cos(theta)) + theta_dot^2
period: 0.02
system:
  command: [python3, pendulum.py]
run:
  duration: 5
