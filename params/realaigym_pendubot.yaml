# RealAIGym's pendubot. Zero hangs down. The motor has 6 N·m, but the score charges for using it.
# The cost is 1 until the tip nears the top. The other weights are about what the score
# charges for speed, torque and changes of torque, relative to a second of delay.
states:
  - {name: shoulder,     periodic: true}
  - {name: elbow,        periodic: true}
  - {name: shoulder_dot, range: [-10, 10]}
  - {name: elbow_dot,    range: [-16, 16]}
inputs:
  - {name: torque, limits: [-4, 4], weight: 0.7, rate_weight: 0.008}
cost: 1 - exp(-15*(0.5 + 0.2*cos(shoulder) + 0.3*cos(shoulder + elbow))) + 0.04*(shoulder_dot^2 + elbow_dot^2)
period: 0.002
system:
  command: [python3, ../bench/outside/sample.py, realaigym_pendubot]
run:
  duration: 10
