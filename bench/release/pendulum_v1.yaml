# Gymnasium's Pendulum-v1, with its semi-implicit Euler step written as equations.
states:
  - {name: theta,     periodic: true}
  - {name: theta_dot, range: [-8, 8], saturates: true}
inputs:
  - {name: torque, limits: [-2, 2], weight: 0.001}
cost: theta^2 + 0.1*theta_dot^2
period: 0.05
system:
  equations:
    - theta_dot + 0.05*(15*sin(theta) + 3*torque)
    - 15*sin(theta) + 3*torque
  step: 0.05
  sampled: true
run:
  duration: 10
