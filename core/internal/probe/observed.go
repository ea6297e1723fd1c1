package probe

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/generator"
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
	r := &Result{}
	var inputs, rates [][]float64
	for _, group := range groups {
		if point, ok := solvePoint(group); ok {
			r.Points = append(r.Points, point)
		}
		s := group[len(r.States)%len(group)]
		r.States, inputs, rates = append(r.States, s.State), append(inputs, s.Input), append(rates, s.Derivative)
	}
	var err error
	if 2*len(r.Points) > len(groups) {
		r.Fit, err = generator.FitPoints(ctx, spec, r.Points, inputSizes(spec), nil)
	} else {
		r.Points = nil
		r.Fit, err = generator.FitScattered(ctx, spec, r.States, inputs, rates)
	}
	if err != nil {
		return nil, err
	}
	r.Warnings = uncovered(spec, r.States)
	return r, nil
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
	rand.New(rand.NewPCG(uint64(spec.Solver.Seed), 7)).Shuffle(len(groups), func(a, b int) {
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
	if rows.Solve(inputs, rates) != nil || mat.Cond(inputs, 2) > 1e9 {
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
		if high-low < 0.75*state.Range.Width() {
			warnings = append(warnings, fmt.Sprintf("the samples of %s span only %.3g to %.3g, and the model is a guess beyond; sample its whole range", state.Name, low, high))
		}
	}
	return warnings
}
