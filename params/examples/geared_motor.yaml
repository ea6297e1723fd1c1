# A stiff state. A geared motor lifts an arm, and its winding settles in 20 µs, 500 times faster than the period.
states:
  - {name: angle,   range: [-2, 2]}
  - {name: speed,   range: [-8, 8]}
  - {name: current, range: [-8, 8]}
inputs:
  - {name: voltage, limits: [-12, 12], weight: 0.002}
cost: (angle - 1)^2 + 0.001*speed^2
period: 0.01
system:
  equations:
    - speed
    - (1.5*current - 0.05*speed - 3*sin(angle)) / 0.2
    - (voltage - 3*current - 1.5*speed) / 60e-6
run:
  duration: 3
