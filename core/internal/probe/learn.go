package probe

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/generator"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	firstRound     = 256
	defaultSamples = 1024
	leastPoints    = 12
)

// Result is a fitted generator, and the states that it was fitted to.
type Result struct {
	*generator.Fit
	States   [][]float64
	Points   []generator.Point // nil if the samples had one input a state
	Warnings []string
}

// Learn samples in rounds that double, until the held-out error is small or
// most states are used. most is 0 for the default.
func Learn(
	ctx context.Context, spec *problem.Spec, ask Ask, most int, progress func(stage string, done, total int),
) (*Result, error) {
	most = min(cmp.Or(most, defaultSamples), generator.MaxCentres)
	states, err := spread(spec, most)
	if err != nil {
		return nil, err
	}
	r := &Result{}
	for used, next := 0, min(most, firstRound); used < most; used, next = next, min(most, 2*next) {
		progress("sampling", used, next)
		points, err := Measure(ctx, spec, ask, states[used:next])
		if err != nil {
			return nil, err
		}
		progress("sampling", next, next)
		r.Points, r.States = append(r.Points, points...), states[:next]
		if len(r.Points) < leastPoints {
			return nil, spec.Errorf("states", "nearly every probe ends where a state saturates; shorten system.step, or widen that state's range")
		}
		if used == 0 {
			if r.Warnings, err = checkAffine(ctx, spec, ask, r.Points); err != nil {
				return nil, err
			}
		}
		progress("learning the generator", 0, 0)
		if r.Fit, err = generator.FitPoints(ctx, spec, r.Points, inputSizes(spec), r.Fit); err != nil {
			return nil, err
		}
		if slices.Max(r.Errors) <= generator.TargetError {
			break
		}
	}
	return r, nil
}

func inputSizes(spec *problem.Spec) []float64 {
	_, steps := Inputs(spec)
	for j := range steps {
		steps[j] = math.Abs(steps[j])
	}
	return steps
}

// spread covers the box evenly, but for a quarter of the states, which crowd
// round the cheapest: a policy spends most of its time there, and dry friction switches there.
func spread(spec *problem.Spec, count int) ([][]float64, error) {
	centre, _, _, err := plant.SurveyCost(spec)
	if err != nil {
		return nil, err
	}
	box, seed := plant.Box(spec), uint64(spec.Solver.Seed)
	even, crowded := plant.Scatter(box, count, seed, 4), plant.Scatter(box, count/4, seed, 5)
	states := make([][]float64, count)
	for k := range states {
		if k%4 != 3 {
			states[k] = even[k-k/4]
			continue
		}
		states[k] = crowded[k/4]
		for i, side := range box {
			offset := spec.States[i].Difference(states[k][i], centre[i])
			reach := math.Pi
			if !spec.States[i].Periodic {
				reach = side.High - centre[i]
				if offset < 0 {
					reach = centre[i] - side.Low
				}
			}
			if reach > 0 {
				states[k][i] = spec.States[i].Wrap(centre[i] + reach*math.Pow(offset/reach, 3))
			}
		}
	}
	return states, nil
}
