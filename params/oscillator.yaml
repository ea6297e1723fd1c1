# The paper's unstable oscillator. Its optimal policy is known: u = -x1*x2.
states:
  - {name: x1, range: [-3, 3]}
  - {name: x2, range: [-3, 3]}
inputs:
  - {name: u, weight: 0.5}
cost: 0.5*x2^2
period: 0.01
system:
  equations:
    - x2
    - -x1 - 0.5*x2*(1 - x1^2) + x1*u
