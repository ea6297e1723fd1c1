# A planar quadrotor of 0.5 kg: six states, and two rotors that can only push. It recovers from upside down.
states:
  - {name: x,         range: [-4, 4]}
  - {name: z,         range: [-5, 4]}
  - {name: theta,     periodic: true}
  - {name: x_dot,     range: [-7, 7]}
  - {name: z_dot,     range: [-8, 7]}
  - {name: theta_dot, range: [-18, 18]}
inputs:
  - {name: left,  limits: [0, 6], weight: 0.05}
  - {name: right, limits: [0, 6], weight: 0.05}
cost: 4*(x^2 + z^2) + 8*(1 - cos(theta)) + 0.5*(x_dot^2 + z_dot^2) + 0.05*theta_dot^2
period: 0.01
system:
  equations:
    - x_dot
    - z_dot
    - theta_dot
    - -(left + right)*sin(theta) / 0.5
    - (left + right)*cos(theta) / 0.5 - 9.81
    - 0.15*(right - left) / 0.01
run:
  duration: 6
  starts:
    - [0, 0, pi, 0, 0, 0]
    - [1, 1, 2.5, -1, 0, 3]
    - [-1.5, 0.5, -2.8, 0, -1, -5]
    - [0, -1, pi, 2, 2, 0]
