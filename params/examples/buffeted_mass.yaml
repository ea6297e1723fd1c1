# Process noise: gusts shake a mass on an unstable slope. The least mean cost is known, from the Riccati equation.
states:
  - {name: position, range: [-4, 4]}
  - {name: speed,    range: [-6, 6], noise: 0.2}
inputs:
  - {name: force, weight: 0.5}
cost: 2*position^2 + 0.5*speed^2
period: 0.02
system:
  equations:
    - speed
    - position + force
run:
  duration: 20
