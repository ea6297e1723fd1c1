# The unstable oscillator with the settings of Bevanda et al. (2025).
# Its optimal policy is known exactly: u = -x1*x2.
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
solver:
  name: dense
  grid: [50, 50]
  kernel: rbf
  lengthscale: 43
  ridge: 1e-8
  epsilon: 0.01
  time_step: 0.01
  horizon: 10
