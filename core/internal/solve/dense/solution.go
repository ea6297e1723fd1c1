package dense

import (
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/numeric/kernel"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Solution is a value function and its policy. Any number of threads may use it, and none allocates.
type Solution struct {
	Kernel   kernel.Kernel
	Centres  []float64   // lifted states, one after another
	Values   []float64   // v, so that V(x) = ⟨v, k(x)⟩
	Costates [][]float64 // Bⱼv, so that λⱼ(x) = ⟨Bⱼv, k(x)⟩
	Arctan   bool

	inputs []problem.Input
}

// Arrays is empty: a solution is small enough for JSON.
func (*Solution) Arrays() []any { return nil }

// Prepare checks that a solution fits its problem, and makes it ready for acting.
func (s *Solution) Prepare(t *plant.Task, _ *goal.Goal) error {
	s.inputs = t.Spec.Inputs
	misfit := func(weights []float64) bool { return len(weights) != len(s.Values) }
	if !s.Kernel.Valid(len(t.Spec.States)) || len(s.Centres) != len(s.Values)*s.Kernel.Dim() ||
		len(s.Costates) != len(s.inputs) || slices.ContainsFunc(s.Costates, misfit) {
		return errors.New("the dense solution does not fit its problem")
	}
	return nil
}

// At returns V(x).
func (s *Solution) At(x []float64) float64 {
	var lifted [maxLifted]float64
	z := s.Kernel.Lift(lifted[:0], x)
	var sum float64
	for i, weight := range s.Values {
		sum += weight * s.Kernel.Between(z, s.Centres[i*len(z):][:len(z)])
	}
	return sum
}

// Actor returns the plain policy: this solver has no look-ahead.
func (s *Solution) Actor(bool) rollout.Actor { return actor{s} }

// Work implements [value.Function].
func (s *Solution) Work() int {
	const kernelWork = 40 // nanoseconds, for one centre
	return kernelWork * len(s.Values)
}

type actor struct{ solution *Solution }

func (a actor) Act(u []float64, step acting.Step) {
	a.solution.Act(u, step.Readings, a.solution.inputs)
}
func (actor) Reset() {}

// Act sets dst to u*(λ(x)), where uⱼ = clip(−λⱼ / 2Rⱼ).
func (s *Solution) Act(dst, x []float64, inputs []problem.Input) {
	var lifted [maxLifted]float64
	z := s.Kernel.Lift(lifted[:0], x)
	clear(dst)
	for i := range s.Values {
		k := s.Kernel.Between(z, s.Centres[i*len(z):][:len(z)])
		for j, weights := range s.Costates {
			dst[j] += weights[i] * k
		}
	}
	for j := range inputs {
		limits := inputs[j].Limits
		u := -dst[j] / (2 * inputs[j].Weight)
		if s.Arctan {
			u = smooth(u, limits)
		}
		dst[j] = limits.Clip(u)
	}
}

// smooth is the paper's (2·max|u|/π)·arctan(u), with the limit on u's own side.
func smooth(u float64, limits problem.Interval) float64 {
	limit := limits.High
	if u < 0 {
		limit = -limits.Low
	}
	return 2 * limit / math.Pi * math.Atan(u)
}
