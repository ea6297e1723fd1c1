package plant

import (
	"math"

	"github.com/khjb/khjb/internal/spec/flaws"
)

// SubtractFriction takes from u the dry friction that the model leaves out, as its mean over a span of time from x.
// The step is implicit, as in Moreau's scheme: friction opposes the speed at the end, so it can hold a joint still
// and never turns it round.
func (p *Plant) SubtractFriction(u, x []float64, actuators []flaws.Actuator, span float64) {
	for j := range actuators {
		dry := actuators[j].Friction
		if dry.Size == 0 {
			continue
		}
		u[j] += dry.Planned(x[dry.State])
		free := p.StateAfter(dry.State, x, u, span)
		u[j] -= dry.Size
		braking := math.Abs(free - p.StateAfter(dry.State, x, u, span))
		u[j] += dry.Size * (1 - max(-1, min(1, free/(dry.Width+braking))))
	}
}

// StateAfter returns one state after a short span of time, by Euler's step.
func (p *Plant) StateAfter(state int, x, u []float64, span float64) float64 {
	_ = p.Derivative(p.scratch[:len(x)], x, u) // A model never fails.
	return x[state] + span*p.scratch[state]
}
