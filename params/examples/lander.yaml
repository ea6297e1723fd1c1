# Lopsided limits: an engine can only push. It hovers at 2 m, against gravity and drag.
states:
  - {name: height, range: [-6, 10]}
  - {name: climb,  range: [-10, 8]}
inputs:
  - {name: thrust, limits: [0, 16], weight: 0.01}
cost: 2*(height - 2)^2 + 0.3*climb^2
period: 0.02
system:
  equations:
    - climb
    - thrust - 9.81 - 0.05*climb*abs(climb)
run:
  duration: 6
