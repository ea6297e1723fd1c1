package probe

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/internal/spec/problem"
)

// lifting is a problem in which the nonaffine inputs, those that are not affine, are lifted to states that stand still.
// The paper's probes and regression then apply as they are.
type lifting struct {
	spec, lifted *problem.Spec
	nonaffine    []int              // in rising order
	ranges       []problem.Interval // in which the other inputs are tested
}

func newLifting(spec *problem.Spec, nonaffine []int) (*lifting, error) {
	_, _, costScale, err := space.SurveyCost(spec)
	if err != nil {
		return nil, err
	}
	s := &lifting{spec: spec, lifted: new(*spec), nonaffine: nonaffine}
	s.lifted.States, s.lifted.Inputs = slices.Clone(spec.States), nil
	for j, input := range spec.Inputs {
		usual := math.Sqrt(costScale / input.Weight)
		if slices.Contains(nonaffine, j) {
			s.lifted.States = append(s.lifted.States, problem.State{
				Name: input.Name, Range: bounded(input.Limits, unlimitedReach*usual), Limits: problem.Unbounded,
			})
		} else {
			s.lifted.Inputs, s.ranges = append(s.lifted.Inputs, input), append(s.ranges, bounded(input.Limits, usual))
		}
	}
	return s, nil
}

// bounded puts a limit that is absent at a distance from rest.
func bounded(limits problem.Interval, distance float64) problem.Interval {
	rest := limits.Clip(0)
	if math.IsInf(limits.Low, 0) {
		limits.Low = rest - distance
	}
	if math.IsInf(limits.High, 0) {
		limits.High = rest + distance
	}
	return limits
}

// lift gives each state a level of each nonaffine input. The levels crowd towards the limits, as Chebyshev's nodes do:
// policies are often there, and a regression is weakest there.
func (s *lifting) lift(states [][]float64, stream uint64) [][]float64 {
	if len(s.nonaffine) == 0 || len(states) == 0 {
		return states
	}
	n := len(s.spec.States)
	// Halton's first axes are skipped, since the states have used them.
	halfTurn := slices.Repeat([]problem.Interval{{High: math.Pi}}, len(s.lifted.States))
	lifted := space.Scatter(halfTurn, len(states), uint64(s.spec.Solver.Seed), levelStream+stream)
	for k, z := range lifted {
		copy(z, states[k])
		for i := n; i < len(z); i++ {
			within := s.lifted.States[i].Range
			z[i] = within.Clip(within.Low + within.Width()*(1-math.Cos(z[i]))/2)
		}
	}
	return lifted
}

// lower returns a sample of the lifted problem as one of the original.
func (s *lifting) lower(sample Sample) Sample {
	n := len(s.spec.States)
	u := slices.Clone(sample.Input)
	for k, j := range s.nonaffine {
		u = slices.Insert(u, j, sample.State[n+k])
	}
	return Sample{State: sample.State[:n:n], Input: u, Derivative: sample.Derivative[:n:n]}
}

// asker returns an Ask for the lifted problem.
func (s *lifting) asker(ask Ask) Ask {
	if len(s.nonaffine) == 0 {
		return ask
	}
	return func(ctx context.Context, batch []Sample) error {
		lowered := make([]Sample, len(batch))
		for k, sample := range batch {
			lowered[k] = s.lower(sample)
		}
		err := answer(ctx, s.spec, ask, lowered)
		for k, sample := range lowered {
			copy(batch[k].Derivative, sample.Derivative)
		}
		return err
	}
}
