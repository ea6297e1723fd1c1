# A robot on two wheels stays upright, and returns to x = 0. Both wheels get the same torque, and roll without slipping.
#
# The body has the mass M = 1 kg, centred l = 0.1 m above the axle, and the inertia I = 0.004 kg·m² about that centre.
# The wheels have the radius r = 0.04 m, and together the mass m = 0.1 kg and the inertia J = 0.00008 kg·m².
# With a = M + m + J/r² = 1.15, b = M·l = 0.1 and c = I + M·l² = 0.014, Lagrange's equations are
#   a·x'' + b·cos(pitch)·pitch'' = torque/r + b·sin(pitch)·pitch'²
#   b·cos(pitch)·x'' + c·pitch'' = 9.81·b·sin(pitch) − torque
states:
  - {name: x, range: [-1.5, 1.5]}
  - {name: x_dot, range: [-2.5, 2.5]}
  - {name: pitch, range: [-1, 1]} # forward from upright
  - {name: pitch_dot, range: [-8, 8]}
inputs:
  - {name: torque, limits: [-0.6, 0.6], weight: 10} # of the two motors together
cost: 5*x^2 + 0.5*x_dot^2 + 10*pitch^2 + 0.1*pitch_dot^2
period: 0.01
system:
  equations:
    - x_dot
    - (0.014*(torque/0.04 + 0.1*sin(pitch)*pitch_dot^2) - 0.1*cos(pitch)*(9.81*0.1*sin(pitch) - torque))
      / (1.15*0.014 - (0.1*cos(pitch))^2)
    - pitch_dot
    - (1.15*(9.81*0.1*sin(pitch) - torque) - 0.1*cos(pitch)*(torque/0.04 + 0.1*sin(pitch)*pitch_dot^2))
      / (1.15*0.014 - (0.1*cos(pitch))^2)
