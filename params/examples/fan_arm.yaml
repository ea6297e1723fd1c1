# An input that is not affine. A fan lifts an arm, and its thrust goes as the square of its speed. Zero is level.
states:
  - {name: angle, range: [-1.5, 1.5]}
  - {name: speed, range: [-6, 6]}
inputs:
  - {name: fan, limits: [0, 1], weight: 0.2}
cost: 10*(angle - 0.3)^2 + 0.1*speed^2
period: 0.02
system:
  equations:
    - speed
    - 25*fan^2 - 9*cos(angle) - 0.3*speed
run:
  duration: 5
