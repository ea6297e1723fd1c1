# Gymnasium's MountainCarContinuous-v0, with one step as the unit of time.
# Its reward does not charge for time. The small cost here brings the car home within the 999 steps.
states:
  - {name: position, range: [-1.2, 0.6],   saturates: true}
  - {name: velocity, range: [-0.07, 0.07], saturates: true}
inputs:
  - {name: force, limits: [-1, 1], weight: 0.1}
cost: 0.005
until: position >= 0.45 and velocity >= 0
period: 1
system:
  command: [python3, ../bench/outside/sample.py, gymnasium_mountain_car]
  step: 1
  sampled: true
run:
  duration: 999
  starts: [[-0.6, 0], [-0.55, 0], [-0.5, 0], [-0.45, 0], [-0.4, 0]]
