// Package integrate advances a system through time under a held input.
package integrate

import (
	"math"
	"math/rand/v2"

	"github.com/khjb/khjb/internal/spec/problem"
)

// System is core.System.
type System interface {
	Derivative(dst, x, u []float64) error
}

// RunStep is the longest step of RK4 in a run, in seconds.
const RunStep = 0.005

// Stepper advances one system. One goroutine may use it at a time.
type Stepper struct {
	// OwnStep, if not 0, says that the system is the map x + OwnStep·ẋ, and not a flow.
	OwnStep float64

	spec             *problem.Spec
	system           System
	noise            *rand.Rand
	slope, sum, next []float64
}

// New returns a stepper whose process noise, if the problem has any, follows from the seed.
func New(spec *problem.Spec, system System, seed uint64) *Stepper {
	n := len(spec.States)
	return &Stepper{
		spec.System.Step, spec, system, rand.New(rand.NewPCG(seed, 0)), make([]float64, n), make([]float64, n),
		make([]float64, n),
	}
}

// Period advances x by one period of the problem. Angles are left to wind.
func (s *Stepper) Period(x, u []float64) error {
	if err := s.Flow(x, u, s.spec.Period, RunStep); err != nil {
		return err
	}
	s.Disturb(x, s.spec.Period)
	return nil
}

// Disturb adds the process noise of a span of time: √(2ε) dW.
func (s *Stepper) Disturb(x []float64, span float64) {
	for i := range x {
		if noise := s.spec.States[i].Noise; noise > 0 {
			x[i] += math.Sqrt(2*noise*span) * s.noise.NormFloat64()
		}
	}
}

// Flow advances x without noise, by RK4 in steps no longer than longest.
// A map takes its own steps instead.
func (s *Stepper) Flow(x, u []float64, span, longest float64) error {
	advance := s.rungeKutta
	if s.OwnStep > 0 {
		advance, longest = s.euler, s.OwnStep
	}
	steps := math.Ceil(span/longest - 1e-6)
	for range int(steps) {
		if err := advance(x, u, span/steps); err != nil {
			return err
		}
		for i := range x {
			if state := &s.spec.States[i]; state.Saturates {
				x[i] = state.Range.Clip(x[i])
			}
		}
	}
	return nil
}

func (s *Stepper) euler(x, u []float64, h float64) error {
	err := s.system.Derivative(s.slope, x, u)
	for i, slope := range s.slope {
		x[i] += h * slope
	}
	return err
}

func (s *Stepper) rungeKutta(x, u []float64, h float64) error {
	copy(s.next, x)
	clear(s.sum)
	for _, stage := range [4]struct{ weight, reach float64 }{{1, 0.5}, {2, 0.5}, {2, 1}, {1, 0}} {
		if err := s.system.Derivative(s.slope, s.next, u); err != nil {
			return err
		}
		for i, slope := range s.slope {
			s.sum[i] += stage.weight * slope
			s.next[i] = x[i] + stage.reach*h*slope
		}
	}
	for i, sum := range s.sum {
		x[i] += h / 6 * sum
	}
	return nil
}
