// Package integrate advances a system through time under a held input.
package integrate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/internal/spec/problem"
)

// System is core.System.
type System interface {
	Derivative(dst, x, u []float64) error
}

// Fused is a System that has RK4 compiled into it. Neither method can fail.
type Fused interface {
	// RungeKutta advances x by one step.
	RungeKutta(x, u []float64, h float64)
	// RungeKuttaAll advances each state under its own input, with the results of RungeKutta.
	RungeKuttaAll(xs, us [][]float64, h float64, steps int)
}

// Stepper advances one system. One goroutine may use it at a time.
type Stepper struct {
	// OwnStep, if not 0, says that the system is the map x + OwnStep·ẋ, and not a flow.
	OwnStep float64

	spec             *problem.Spec
	system           System
	fused            Fused          // or nil
	exact            Differentiable // or nil
	trusted          bool
	implicitSteps    int
	noise            *rand.Rand
	slope, sum, next []float64
	last             []float64 // the slope of RK4's stage before
	implicit
}

// New returns a stepper whose process noise, if the problem has any, follows from the seed.
// It watches for modes that are too fast for its step, and then takes shorter steps, or implicit ones.
func New(spec *problem.Spec, system System, seed uint64) *Stepper {
	n := len(spec.States)
	s := &Stepper{
		OwnStep: spec.System.Step, spec: spec, system: system, noise: rand.New(rand.NewPCG(seed, 0)),
		slope: make([]float64, n), sum: make([]float64, n), next: make([]float64, n), last: make([]float64, n),
		implicit: newImplicit(n, len(spec.Inputs)),
	}
	s.fused, _ = system.(Fused)
	s.exact, _ = system.(Differentiable)
	return s
}

// Trust makes the stepper take the steps that it is given, in a fixed time and without allocating. They are RK4's
// if implicitSteps is 0. Otherwise they are implicit, and a flow has at least so many.
func (s *Stepper) Trust(implicitSteps int) { s.trusted, s.implicitSteps = true, implicitSteps }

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

// Flow advances x without noise, in steps no longer than longest. A map takes its own steps instead.
func (s *Stepper) Flow(x, u []float64, span, longest float64) (err error) {
	steps := s.count(span, longest)
	h := span / float64(steps)
	for range steps {
		switch {
		case s.OwnStep > 0:
			err = s.euler(x, u, h)
		case !s.trusted:
			err = s.guarded(x, u, h)
		case s.implicitSteps > 0:
			err = s.rosenbrock(x, u, h)
		default:
			err = s.rungeKutta(x, u, h)
		}
		if err != nil {
			return err
		}
		s.saturate(x)
	}
	return nil
}

// FlowAll is Flow for each state under its own input. It is faster where the system is [Fused].
func (s *Stepper) FlowAll(xs, us [][]float64, span, longest float64) error {
	if s.fused == nil || s.OwnStep > 0 || !s.trusted || s.implicitSteps > 0 ||
		slices.ContainsFunc(s.spec.States, func(state problem.State) bool { return state.Saturates }) {
		for k, x := range xs {
			if err := s.Flow(x, us[k], span, longest); err != nil {
				return err
			}
		}
		return nil
	}
	steps := s.count(span, longest)
	s.fused.RungeKuttaAll(xs, us, span/float64(steps), steps)
	return nil
}

func (s *Stepper) count(span, longest float64) int {
	if s.OwnStep > 0 {
		longest = s.OwnStep
	}
	steps := int(math.Ceil(span/longest - 1e-6))
	if steps > 0 {
		return max(steps, s.implicitSteps)
	}
	return 0
}

func (s *Stepper) saturate(x []float64) {
	for i := range x {
		if state := &s.spec.States[i]; state.Saturates {
			x[i] = state.Range.Clip(x[i])
		}
	}
}

func (s *Stepper) euler(x, u []float64, h float64) error {
	err := s.system.Derivative(s.slope, x, u)
	for i, slope := range s.slope {
		x[i] += h * slope
	}
	return err
}

func (s *Stepper) rungeKutta(x, u []float64, h float64) error {
	if s.fused != nil {
		s.fused.RungeKutta(x, u, h)
		return nil
	}
	_, err := s.stages(x, u, h, false)
	return err
}

// stages is a step of RK4. If it is to watch, it leaves x alone and reports false at a sign of stiffness: a stage
// that is a whole range away, or h·|λ| ≈ 2‖k₃ − k₂‖/‖k₂ − k₁‖ (Hairer and Wanner, Solving ODEs II, IV.2).
func (s *Stepper) stages(x, u []float64, h float64, watch bool) (done bool, err error) {
	copy(s.next, x)
	clear(s.sum)
	var changes [4]float64
	for k, stage := range [4]struct{ weight, reach float64 }{{1, 0.5}, {2, 0.5}, {2, 1}, {1, 0}} {
		s.slope, s.last = s.last, s.slope
		if err := s.system.Derivative(s.slope, s.next, u); err != nil {
			return false, err
		}
		for i, slope := range s.slope {
			s.sum[i] += stage.weight * slope
			s.next[i] = x[i] + stage.reach*h*slope
		}
		if !watch || k == 3 {
			continue
		}
		changes[k] = h * s.distance(s.slope, s.last)
		if !(s.distance(s.next, x) < 1) || k == 2 && 2*changes[2] > suspicious*changes[1]+roundingNoise {
			return false, nil
		}
	}
	for i, sum := range s.sum {
		x[i] += h / 6 * sum
	}
	return true, nil
}
