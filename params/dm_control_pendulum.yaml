# dm_control's pendulum swingup. theta = 0 is upright, and the reward is 1 within 8 degrees of it.
states:
  - {name: theta,     periodic: true}
  - {name: theta_dot, range: [-11, 11]}
inputs:
  - {name: action, limits: [-1, 1], weight: 0.001}
cost: 1 - exp(-(theta/0.14)^2) + 0.001*theta_dot^2
period: 0.02
system:
  command: [python3, ../bench/outside/sample.py, dm_control_pendulum]
  step: 0.02
  sampled: true
run:
  duration: 20
