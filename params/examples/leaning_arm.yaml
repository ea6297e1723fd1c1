# A goal off the origin. The arm must swing up from hanging (angle = 0), and then lean on a steady torque.
states:
  - {name: angle, periodic: true}
  - {name: speed, range: [-12, 12]}
inputs:
  - {name: torque, limits: [-2.5, 2.5], weight: 0.1}
cost: 40*(1 - cos(angle - 2.8)) + 0.5*speed^2
period: 0.02
system:
  equations:
    - speed
    - (torque - 4.905*sin(angle) - 0.1*speed) / 0.3342
run:
  duration: 5
