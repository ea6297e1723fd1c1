# Limits. A trolley parks close to the end of its rail, never passes it, and keeps to a top speed.
states:
  - {name: x, range: [-3, 1.5], limits: [-inf, 1]}
  - {name: v, range: [-2, 2], limits: [-1.5, 1.5]}
inputs:
  - {name: force, limits: [-2, 2], weight: 0.01}
cost: 10*(x - 0.95)^2
period: 0.01
system:
  equations:
    - v
    - force - 0.1*v
run:
  duration: 6
