# dm_control's cartpole swingup. theta = 0 is upright, and the rail ends at ±1.8 m.
# The cost is 1 minus its reward, whose factor for the action, 1 - u^2/5, becomes a weight.
states:
  - {name: x,         range: [-1.79, 1.79], limits: [-1.75, 1.75]}
  - {name: theta,     periodic: true}
  - {name: x_dot,     range: [-6, 6]}
  - {name: theta_dot, range: [-12, 12]}
inputs:
  - {name: action, limits: [-1, 1], weight: 0.08}
cost: 1 - (1 + cos(theta)) * (1 + 0.1^((x/2)^2)) * (1 + 0.1^((theta_dot/5)^2)) / 8
period: 0.01
system:
  command: [python3, ../bench/outside/sample.py, dm_control_cartpole]
run:
  duration: 10
  starts: [[0, pi, 0, 0]]
