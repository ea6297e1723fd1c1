# Two inputs. In midstream the river is faster than the boat, which must go up along a bank to its mooring.
states:
  - {name: along,  range: [-6, 6]}
  - {name: across, range: [-3, 3]}
inputs:
  - {name: surge, limits: [-1, 1], weight: 0.5}
  - {name: sway,  limits: [-0.7, 0.7], weight: 0.5}
cost: along^2 + 0.5*(across - 1.8)^2
period: 0.05
system:
  equations:
    - surge + 1.5*exp(-across^2)
    - sway
run:
  duration: 15
