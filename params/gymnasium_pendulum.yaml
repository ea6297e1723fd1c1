# Gymnasium's Pendulum-v1. theta = 0 is upright. The cost is minus its reward.
states:
  - {name: theta,     periodic: true}
  - {name: theta_dot, range: [-8, 8], saturates: true}
inputs:
  - {name: torque, limits: [-2, 2], weight: 0.001}
cost: theta^2 + 0.1*theta_dot^2
period: 0.05
system:
  command: [python3, ../bench/outside/sample.py, gymnasium_pendulum]
  step: 0.05
  sampled: true
run:
  duration: 10
