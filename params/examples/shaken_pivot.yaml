# A G that depends on the state. The input is the pivot's acceleration, which does nothing when the pole lies level.
states:
  - {name: theta, periodic: true}
  - {name: theta_dot, range: [-14, 14]}
inputs:
  - {name: acceleration, limits: [-6, 6], weight: 0.05}
cost: 20*(1 - cos(theta)) + 0.2*theta_dot^2
period: 0.02
system:
  equations:
    - theta_dot
    - 2*(9.81*sin(theta) + acceleration*cos(theta)) - 0.1*theta_dot
run:
  duration: 5
