package rollout

import (
	"math"
	"math/bits"

	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// WithFlaws returns the loop with flawed sensors before its actor, and flawed actuators before its system.
// The run is still scored on the true states and on the commands. The sensors' noise follows from the start.
func (l Loop) WithFlaws(set *flaws.Set, start []float64) Loop {
	if set == nil {
		return l
	}
	spec, advance := l.Costs.Spec, l.Advance
	seed := uint64(spec.Solver.Seed)
	for _, value := range start {
		seed = bits.RotateLeft64(seed, 7) ^ math.Float64bits(value)
	}
	actor := &sensing{l.Actor, set.NewSensors(spec, seed), set.NewDrive(spec), make([]float64, len(spec.States))}
	effect := make([]float64, len(spec.Inputs))
	l.Actor = actor
	l.Advance = func(x, u []float64) error {
		actor.drive.Apply(effect, u)
		l.Costs.SubtractFriction(effect, x, set.Actuators, spec.Period)
		return advance(x, effect)
	}
	return l
}

type sensing struct {
	Actor
	sensors  *flaws.Sensors
	drive    *flaws.Drive
	readings []float64
}

func (s *sensing) Act(u []float64, step acting.Step) {
	s.sensors.Read(s.readings, step.Readings)
	step.Readings = s.readings
	s.Actor.Act(u, step)
}

func (s *sensing) Reset() {
	s.sensors.Reset()
	s.drive.Reset(nil)
	s.Actor.Reset()
}
