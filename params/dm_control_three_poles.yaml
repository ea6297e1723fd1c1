# dm_control's cartpole three_poles. Zero is upright, each angle is measured from the pole before, and the rail ends
# at ±1.8 m. The cost is 1 minus its reward, with the sum of the hinges' squared speeds in place of the largest.
states:
  - {name: x,     range: [-1.79, 1.79], limits: [-1.75, 1.75]}
  - {name: a,     periodic: true}
  - {name: b,     periodic: true}
  - {name: c,     periodic: true}
  - {name: x_dot, range: [-8, 8]}
  - {name: a_dot, range: [-15, 15]}
  - {name: b_dot, range: [-30, 30]}
  - {name: c_dot, range: [-40, 40]}
inputs:
  - {name: action, limits: [-1, 1], weight: 0.08}
cost: 1 - (3 + cos(a) + cos(a + b) + cos(a + b + c)) * (1 + 0.1^((x/2)^2)) * (1 + 0.1^((a_dot^2 + b_dot^2 + c_dot^2)/25)) / 24
period: 0.01
system:
  command: [python3, ../bench/outside/sample.py, dm_control_three_poles]
run:
  duration: 10
  starts: [[0, pi, 0, 0, 0, 0, 0, 0]]
