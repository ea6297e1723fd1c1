package probe

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Observe learns from samples that nobody asked for. Their order does not matter.
func Observe(ctx context.Context, spec *problem.Spec, samples []Sample) (*Result, error) {
	if err := check(spec, samples); err != nil {
		return nil, err
	}
	groups := groupByState(spec, samples)
	if len(groups) < leastPoints {
		return nil, spec.Errorf("system", "the samples hold %d distinct states, and a model needs at least %d; a few hundred is usual", len(groups), leastPoints)
	}
	plain, err := newLifting(spec, nil)
	if err != nil {
		return nil, err
	}
	c := chooser{dataset: dataset{lifting: plain}}
	for _, group := range groups {
		if point, ok := solvePoint(group); ok {
			c.points, c.groups = append(c.points, point), append(c.groups, group)
		}
	}
	if 2*len(c.points) <= len(groups) || len(c.points) < leastPoints {
		c.points, c.groups = nil, groups
	}
	r, err := c.choose(ctx, true)
	if err != nil {
		return nil, err
	}
	if slices.Max(r.Errors) > nearlyAffine && len(spec.Inputs) > 0 {
		nonaffine, err := observeNonaffine(ctx, spec, groups)
		if err == nil && nonaffine.chooser.validate(nonaffine.Dynamics) < worthLifting*c.validate(r.Dynamics) {
			r = nonaffine
		}
	}
	r.Warnings = append(r.Warnings, uncovered(spec, r.States)...)
	return r, ctx.Err()
}

// observeNonaffine learns ẋ as a function of the states and all the inputs together.
func observeNonaffine(ctx context.Context, spec *problem.Spec, groups [][]Sample) (*Result, error) {
	all := make([]int, len(spec.Inputs))
	for j := range all {
		all[j] = j
	}
	s, err := newLifting(spec, all)
	if err != nil {
		return nil, err
	}
	c := chooser{dataset: dataset{lifting: s, groups: groups}}
	for k, group := range groups {
		sample := group[k%len(group)]
		rates := append(slices.Clone(sample.Derivative), make([]float64, len(all))...)
		c.points = append(c.points, generator.Point{
			State: slices.Concat(sample.State, sample.Input), Rows: slices.Collect(slices.Chunk(rates, 1)),
		})
	}
	return c.choose(ctx, true)
}

// groupByState returns the groups in a random order that depends on their contents alone.
func groupByState(spec *problem.Spec, samples []Sample) (groups [][]Sample) {
	samples = slices.DeleteFunc(slices.Clone(samples), func(s Sample) bool { return stopped(spec, s) })
	order := func(a, b Sample) int {
		if byState := slices.Compare(a.State, b.State); byState != 0 {
			return byState
		}
		return slices.Compare(a.Input, b.Input)
	}
	slices.SortStableFunc(samples, order)
	for _, s := range slices.CompactFunc(samples, func(a, b Sample) bool { return order(a, b) == 0 }) {
		if last := len(groups) - 1; last >= 0 && slices.Equal(groups[last][0].State, s.State) {
			groups[last] = append(groups[last], s)
		} else {
			groups = append(groups, []Sample{s})
		}
	}
	rand.New(rand.NewPCG(uint64(spec.Solver.Seed), shuffleStream)).Shuffle(len(groups), func(a, b int) {
		groups[a], groups[b] = groups[b], groups[a]
	})
	return groups[:min(len(groups), generator.MaxCentres)]
}

// solvePoint finds f and G at one state, if its inputs differ enough to fix them.
func solvePoint(group []Sample) (generator.Point, bool) {
	n, width := len(group[0].State), 1+len(group[0].Input)
	if len(group) < width {
		return generator.Point{}, false
	}
	inputs, rates := mat.NewDense(len(group), width, nil), mat.NewDense(len(group), n, nil)
	for k, s := range group {
		inputs.SetRow(k, append([]float64{1}, s.Input...))
		rates.SetRow(k, s.Derivative)
	}
	var rows mat.Dense
	if rows.Solve(inputs, rates) != nil || mat.Cond(inputs, 2) > maxCondition {
		return generator.Point{}, false
	}
	point := generator.Point{State: group[0].State}
	for i := range n {
		point.Rows = append(point.Rows, mat.Col(nil, i, &rows))
	}
	return point, true
}

// uncovered names the states whose samples span much less than their range.
func uncovered(spec *problem.Spec, states [][]float64) (warnings []string) {
	for i, state := range spec.States {
		low, high := state.Range.High, state.Range.Low
		for _, x := range states {
			low, high = min(low, state.Wrap(x[i])), max(high, state.Wrap(x[i]))
		}
		if high-low < leastCover*state.Range.Width() {
			warnings = append(warnings, fmt.Sprintf("the samples of %s span only %.3g to %.3g, and the model is a guess beyond; sample its whole range", state.Name, low, high))
		}
	}
	return warnings
}
