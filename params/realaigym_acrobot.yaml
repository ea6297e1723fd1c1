# RealAIGym's acrobot. Zero hangs down. The motor has 6 N·m, but the score charges for using it.
states:
  - {name: shoulder,     periodic: true}
  - {name: elbow,        periodic: true}
  - {name: shoulder_dot, range: [-10, 10]}
  - {name: elbow_dot,    range: [-20, 20]}
inputs:
  - {name: torque, limits: [-3, 3], weight: 0.05, rate_weight: 0.00001}
cost: 4*(0.5 + 0.2*cos(shoulder) + 0.3*cos(shoulder + elbow)) + 0.02*(shoulder_dot^2 + elbow_dot^2)
period: 0.002
system:
  command: [python3, ../bench/outside/sample.py, realaigym_acrobot]
run:
  duration: 10
