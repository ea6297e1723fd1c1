package probe

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Result is a model, and the data that it was learned from.
type Result struct {
	Dynamics model.Dynamics
	Kind     string // as in summary.Model
	// Errors holds each state's root-mean-square error of ẋ on held-out samples, relative to ẋ's own.
	Errors   []float64
	HeldOut  int
	States   [][]float64
	Points   []generator.Point // nil if the samples had one input a state, or the system is not affine
	Warnings []string

	chooser chooser
	ask     Ask
}

// Progress is told how far a stage has come.
type Progress = func(stage string, done, total int)

// Learn samples in rounds that double, until the held-out error is small or
// most states are used. most is 0 for the default.
func Learn(ctx context.Context, spec *problem.Spec, ask Ask, most int, progress Progress) (*Result, error) {
	most = min(cmp.Or(most, defaultSamples), generator.MaxCentres)
	states, err := spread(spec, most)
	if err != nil {
		return nil, err
	}
	used := min(most, firstRound)
	c, err := begin(ctx, spec, ask, states[:used], progress)
	for err == nil {
		progress("learning the generator", 0, 0)
		var r *Result
		r, err = c.choose(ctx, used == most)
		if r != nil {
			r.ask = ask
			return r, nil
		}
		if err == nil {
			next := min(most, 2*used)
			progress("sampling", used, next)
			err = c.measure(ctx, ask, states[used:next])
			progress("sampling", next, next)
			used = next
		}
	}
	return nil, err
}

// begin measures the first round, and measures it again at further levels of any input that is not affine.
func begin(ctx context.Context, spec *problem.Spec, ask Ask, states [][]float64, progress Progress) (*chooser, error) {
	progress("sampling", 0, len(states))
	points, err := Measure(ctx, spec, ask, states)
	if err != nil {
		return nil, err
	}
	c := &chooser{}
	c.lifting, c.warnings, err = findNonaffine(ctx, spec, ask, points)
	if err != nil {
		return nil, err
	}
	if len(c.nonaffine) == 0 {
		c.add(points)
	} else if err := c.measure(ctx, ask, states); err != nil {
		return nil, err
	}
	progress("sampling", len(states), len(states))
	if len(c.points) < leastPoints {
		return nil, spec.Errorf("states", "nearly every probe ends where a state saturates; shorten system.step, or widen that state's range")
	}
	return c, nil
}

// Refine samples at further states, and learns again from all the samples. It leaves r as it is.
// Only the result of Learn or of Refine can be refined.
func (r *Result) Refine(ctx context.Context, states [][]float64) (*Result, error) {
	c := r.chooser
	extra := dataset{lifting: c.lifting}
	if err := extra.measure(ctx, r.ask, novel(c.spec, states, r.States)); err != nil {
		return nil, err
	}
	c.dataset = dataset{c.lifting, interleave(c.points, extra.points), interleave(c.groups, extra.groups)}
	c.surveyed = false
	refined, err := c.choose(ctx, true)
	if err != nil {
		return nil, err
	}
	refined.ask = r.ask
	return refined, nil
}

// novel brings states into the ranges, and keeps at most maxExtra of those that are finite and new.
func novel(spec *problem.Spec, states, known [][]float64) (kept [][]float64) {
	for _, x := range states {
		if !small.Finite(x) {
			continue
		}
		x = spec.Wrap(slices.Clone(x), x)
		for i := range x {
			x[i] = spec.States[i].Range.Clip(x[i])
		}
		same := func(other []float64) bool { return slices.Equal(x, other) }
		if !slices.ContainsFunc(known, same) && !slices.ContainsFunc(kept, same) {
			kept = append(kept, x)
		}
	}
	// Neighbours along a run must not all fall in one part of generator.Split.
	rand.New(rand.NewPCG(uint64(spec.Solver.Seed), extraStream)).Shuffle(len(kept), func(a, b int) {
		kept[a], kept[b] = kept[b], kept[a]
	})
	return kept[:min(len(kept), maxExtra)]
}

// interleave merges two lists so that any stretch of the result has its share of each.
func interleave[T any](a, b []T) (merged []T) {
	for i, j := 0, 0; i < len(a) || j < len(b); {
		if j == len(b) || i < len(a) && i*len(b) <= j*len(a) {
			merged = append(merged, a[i])
			i++
		} else {
			merged = append(merged, b[j])
			j++
		}
	}
	return merged
}

func inputSizes(spec *problem.Spec) []float64 {
	_, steps := Inputs(spec)
	for j := range steps {
		steps[j] = math.Abs(steps[j])
	}
	return steps
}

// spread covers the box evenly, but for some of the states, which crowd
// round the cheapest: a policy spends most of its time there, and dry friction switches there.
func spread(spec *problem.Spec, count int) ([][]float64, error) {
	centre, _, _, err := space.SurveyCost(spec)
	if err != nil {
		return nil, err
	}
	box, seed := space.Box(spec), uint64(spec.Solver.Seed)
	even := space.Scatter(box, count, seed, evenStream)
	crowded := space.Scatter(box, count/crowdedEvery, seed, crowdedStream)
	states := make([][]float64, count)
	for k := range states {
		if k%crowdedEvery != crowdedEvery-1 {
			states[k] = even[k-k/crowdedEvery]
			continue
		}
		states[k] = crowded[k/crowdedEvery]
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
				states[k][i] = spec.States[i].Wrap(centre[i] + reach*math.Pow(offset/reach, crowding))
			}
		}
	}
	return states, nil
}
