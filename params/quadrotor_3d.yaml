# A quadrotor of 0.5 kg flies round a pillar to hover at the origin: twelve states, and four rotors that can only push.
# The angles are roll, pitch and yaw. p, q and r are its rates of turn about its own axes.
states:
  - {name: x,     range: [-5, 5]}
  - {name: y,     range: [-5, 5]}
  - {name: z,     range: [-3, 3]}
  - {name: roll,  range: [-1.3, 1.3]}
  - {name: pitch, range: [-1.3, 1.3]}
  - {name: yaw,   periodic: true}
  - {name: vx,    range: [-6, 6]}
  - {name: vy,    range: [-6, 6]}
  - {name: vz,    range: [-5, 5]}
  - {name: p,     range: [-12, 12]}
  - {name: q,     range: [-12, 12]}
  - {name: r,     range: [-5, 5]}
inputs:
  - {name: front, limits: [0, 3], weight: 0.2}
  - {name: left,  limits: [0, 3], weight: 0.2}
  - {name: back,  limits: [0, 3], weight: 0.2}
  - {name: right, limits: [0, 3], weight: 0.2}
cost: 5*(x^2 + y^2 + z^2) + 5*(roll^2 + pitch^2) + 4*(1 - cos(yaw)) + vx^2 + vy^2 + vz^2 + 0.05*(p^2 + q^2 + r^2)
constraints:
  - sqrt((x + 1.5)^2 + y^2) > 0.7
period: 0.02
system:
  equations:
    - vx
    - vy
    - vz
    - p + (q*sin(roll) + r*cos(roll))*tan(pitch)
    - q*cos(roll) - r*sin(roll)
    - (q*sin(roll) + r*cos(roll))/cos(pitch)
    - (front + left + back + right)/0.5*(cos(roll)*sin(pitch)*cos(yaw) + sin(roll)*sin(yaw))
    - (front + left + back + right)/0.5*(cos(roll)*sin(pitch)*sin(yaw) - sin(roll)*cos(yaw))
    - (front + left + back + right)/0.5*cos(roll)*cos(pitch) - 9.81
    - (0.175*(left - right) - 0.0017*q*r)/0.0023
    - (0.175*(back - front) + 0.0017*p*r)/0.0023
    - 0.0245*(front - left + back - right)/0.004
run:
  duration: 6
