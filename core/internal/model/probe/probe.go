// Package probe measures f and G at chosen states, as the paper does: once
// under no input, and once under each input alone. It then chooses a model for them.
package probe

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Sample is core.Sample.
type Sample = model.Sample

// Ask fills in the Derivative of each sample.
type Ask func(ctx context.Context, batch []Sample) error

// Inputs returns the input that stands for zero, and how far each probe moves
// one input from it. Both are within the limits.
func Inputs(spec *problem.Spec) (base, steps []float64) {
	for _, input := range spec.Inputs {
		rest := input.Limits.Clip(0)
		up, down := input.Limits.High-rest, input.Limits.Low-rest
		step := 1.0
		switch {
		case up >= -down && !math.IsInf(up, 0):
			step = up
		case up < -down && !math.IsInf(down, 0):
			step = down
		case math.IsInf(up, 0) && math.IsInf(down, 0):
		case math.IsInf(up, 0):
			step = max(1, -down)
		default:
			step = -max(1, up)
		}
		base, steps = append(base, rest), append(steps, step)
	}
	return base, steps
}

// Measure returns f and G at the states, less any at which the system's own stop hides them.
func Measure(ctx context.Context, spec *problem.Spec, ask Ask, states [][]float64) ([]generator.Point, error) {
	base, steps := Inputs(spec)
	width := 1 + len(steps)
	var batch []Sample
	for _, x := range states {
		batch = append(batch, oneHot(x, base, steps)...)
	}
	if err := answer(ctx, spec, ask, batch); err != nil {
		return nil, err
	}
	var points []generator.Point
	for group := range slices.Chunk(batch, width) {
		if slices.ContainsFunc(group, func(s Sample) bool { return stopped(spec, s) }) {
			continue
		}
		point := generator.Point{State: group[0].State}
		for i, rest := range group[0].Derivative {
			row := append(make([]float64, 0, width), rest)
			for j, step := range steps {
				row = append(row, (group[1+j].Derivative[i]-rest)/step)
				row[0] -= row[1+j] * base[j]
			}
			point.Rows = append(point.Rows, row)
		}
		points = append(points, point)
	}
	return points, nil
}

// oneHot returns the probes at a state, unanswered.
func oneHot(x, base, steps []float64) []Sample {
	probes := []Sample{newSample(x, base)}
	for j, step := range steps {
		probes = append(probes, newSample(x, base))
		probes[1+j].Input[j] += step
	}
	return probes
}

func newSample(x, u []float64) Sample {
	return Sample{State: slices.Clone(x), Input: slices.Clone(u), Derivative: make([]float64, len(x))}
}

func answer(ctx context.Context, spec *problem.Spec, ask Ask, batch []Sample) error {
	if err := ask(ctx, batch); err != nil {
		return err
	}
	return check(spec, batch)
}

func check(spec *problem.Spec, samples []Sample) error {
	for k, s := range samples {
		if len(s.State) != len(spec.States) || len(s.Derivative) != len(spec.States) ||
			len(s.Input) != len(spec.Inputs) {
			return spec.Errorf("system", "sample %d has %d states, %d inputs and %d derivatives, and the problem has %d states and %d inputs",
				k, len(s.State), len(s.Input), len(s.Derivative), len(spec.States), len(spec.Inputs))
		}
		if !small.Finite(s.State) || !small.Finite(s.Input) {
			return spec.Errorf("system", "sample %d has a state or an input that is not finite", k)
		}
		if i := slices.IndexFunc(s.Derivative, func(v float64) bool { return !(math.Abs(v) < 1e100) }); i >= 0 {
			return spec.Errorf("system", "the derivative of %s is not finite (%g) at %s; mend the system, or narrow the ranges to where it is defined",
				spec.States[i].Name, s.Derivative[i], describe(spec, s))
		}
	}
	return nil
}

func describe(spec *problem.Spec, s Sample) string {
	text := space.Describe(spec, s.State)
	for j, u := range s.Input {
		text += fmt.Sprintf(", %s = %.4g", spec.Inputs[j].Name, u)
	}
	return text
}

// stopped reports whether a step ended on an end at which the system holds a state.
func stopped(spec *problem.Spec, s Sample) bool {
	for i, state := range spec.States {
		next, margin := s.State[i]+spec.System.Step*s.Derivative[i], stopMargin*state.Range.Width()
		if state.Saturates && spec.System.Step > 0 &&
			(next < state.Range.Low+margin || next > state.Range.High-margin) {
			return true
		}
	}
	return false
}
