# dm_control's cartpole two_poles. Zero is upright, b is measured from the first pole, and the rail ends at ±1.8 m.
# The cost is 1 minus its reward, with the sum of the hinges' squared speeds in place of the largest.
states:
  - {name: x,     range: [-1.79, 1.79], limits: [-1.75, 1.75]}
  - {name: a,     periodic: true}
  - {name: b,     periodic: true}
  - {name: x_dot, range: [-8, 8]}
  - {name: a_dot, range: [-15, 15]}
  - {name: b_dot, range: [-30, 30]}
inputs:
  - {name: action, limits: [-1, 1], weight: 0.08}
cost: 1 - (2 + cos(a) + cos(a + b)) * (1 + 0.1^((x/2)^2)) * (1 + 0.1^((a_dot^2 + b_dot^2)/25)) / 16
period: 0.01
system:
  command: [python3, ../bench/outside/sample.py, dm_control_two_poles]
run:
  duration: 10
  starts: [[0, pi, 0, 0, 0, 0]]
