package drive

import (
	"math"

	"github.com/khjb/khjb/internal/spec/flaws"
)

// stillness finds readings that stay equal while the model says that the robot moves.
type stillness struct {
	plan              *Plan
	seconds           float64
	drift, x, next, u []float64 // drift is how far the model expects the robot to have moved meanwhile
	frozen            bool
	sticky            []flaws.Actuator // whose dry friction holds a joint fast: a creep need not show in the readings
}

func newStillness(p *Plan) stillness {
	states := func() []float64 { return make([]float64, len(p.Spec.States)) }
	s := stillness{plan: p, drift: states(), x: states(), next: states(), u: make([]float64, len(p.Spec.Inputs))}
	for _, a := range p.Flaws.Actuators {
		a.Friction.Width = math.SmallestNonzeroFloat32
		s.sticky = append(s.sticky, a)
	}
	return s
}

func (s *stillness) restart() {
	s.seconds, s.frozen = 0, false
	clear(s.drift)
}

func (s *stillness) observe(readings []float64, commands *history, span float64) {
	for i, reading := range readings {
		s.x[i] = reading
		if math.IsNaN(reading) { // That is right for a speed, while the readings stand still.
			s.x[i] = 0
		}
	}
	copy(s.next, s.x)
	commands.stated(s.u)
	s.plan.Model.SubtractFriction(s.u, s.x, s.sticky, span)
	s.plan.Model.Flow(s.next, s.u, span)
	s.seconds += span
	for i := range s.drift {
		state := &s.plan.Spec.States[i]
		s.drift[i] = s.drift[i]*math.Exp(-span/frozenMemory) + state.Difference(s.next[i], s.x[i])
		if s.seconds >= frozenTime && math.Abs(s.drift[i]) > frozenTravel*state.Range.Width()+state.Resolution {
			s.frozen = true
		}
	}
}
