# dm_control's acrobot swingup. Zero is upright. Its reward falls off as a Gaussian of the
# tip's distance from the top, and the square of that distance is the sum in the exponent.
states:
  - {name: shoulder,     periodic: true}
  - {name: elbow,        periodic: true}
  - {name: shoulder_dot, range: [-10, 10]}
  - {name: elbow_dot,    range: [-22, 22]}
inputs:
  - {name: action, limits: [-1, 1], weight: 0.05}
cost: 1 - exp(-1.5*(6 + 2*cos(elbow) - 4*cos(shoulder) - 4*cos(shoulder + elbow))) + 0.0002*(shoulder_dot^2 + elbow_dot^2)
period: 0.01
system:
  command: [python3, ../bench/outside/sample.py, dm_control_acrobot]
run:
  duration: 10
