# Constraints. A boat drifts on a current, and must reach its mooring round an island and a thin pier.
states:
  - {name: x, range: [-4, 2]}
  - {name: y, range: [-3, 3]}
inputs:
  - {name: east,  limits: [-1, 1], weight: 0.2}
  - {name: north, limits: [-1, 1], weight: 0.2}
cost: x^2 + y^2
constraints:
  - hypot(x + 2.2, y) > 0.6
  - abs(x + 0.8) > 0.05 or y > 0.7
period: 0.02
system:
  equations:
    - east
    - north - 0.2
run:
  duration: 10
