# A goal that is not an equilibrium: a pendulum, too weak to go straight up, should keep turning at 6 rad/s.
states:
  - {name: angle, periodic: true}
  - {name: speed, range: [-12, 14]}
inputs:
  - {name: torque, limits: [-2, 2], weight: 0.5}
cost: (speed - 6)^2
period: 0.02
system:
  equations:
    - speed
    - (torque - 4.905*sin(angle) - 0.1*speed) / 0.3342
run:
  duration: 8
