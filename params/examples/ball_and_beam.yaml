# Millimetres beside radians, and an input without limits. A ball creeps through oil on a beam that is tilted.
states:
  - {name: ball_mm, range: [-500, 500]}
  - {name: tilt,    range: [-1.5, 1.5]}
inputs:
  - {name: tilt_rate, weight: 1}
cost: 1e-4*(ball_mm - 100)^2 + 2*tilt^2
period: 0.02
system:
  equations:
    - -400*sin(tilt)
    - tilt_rate
run:
  duration: 6
