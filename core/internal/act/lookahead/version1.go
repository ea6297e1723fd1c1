package lookahead

import "math"

// clampInTurn sets the bounds that make the box QP act as version 1 did: it fixes
// the inputs that pass their limits, solves again for the rest, and never releases one.
func (p *Planner) clampInTurn(change, qu, u []float64) {
	for j := range change {
		p.lower[j], p.upper[j] = math.Inf(-1), math.Inf(1)
	}
	for again := true; again && p.qp.Solve(change, p.quu, qu, p.lower, p.upper); {
		again = false
		for j, value := range change {
			limits := p.plant.Spec.Inputs[j].Limits
			if p.lower[j] < p.upper[j] && !limits.Contains(u[j]+value) {
				p.lower[j] = limits.Clip(u[j]+value) - u[j]
				p.upper[j], again = p.lower[j], true
			}
		}
	}
}
