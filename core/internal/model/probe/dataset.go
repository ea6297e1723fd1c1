package probe

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
)

// dataset is all that has been measured, in the order that generator.Split divides.
type dataset struct {
	*lifting
	points []generator.Point // of the lifted problem; nil if the samples do not fix f and G at their states
	groups [][]Sample        // of the original problem, at each state
}

func (d *dataset) measure(ctx context.Context, ask Ask, states [][]float64) error {
	if len(states) == 0 {
		return nil
	}
	points, err := Measure(ctx, d.lifted, d.asker(ask), d.lift(states, uint64(len(d.points))))
	d.add(points)
	return err
}

func (d *dataset) add(points []generator.Point) {
	base, steps := Inputs(d.lifted)
	for _, point := range points {
		group := oneHot(point.State, base, steps)
		for k, sample := range group {
			model.Combine(sample.Derivative, slices.Concat(point.Rows...), sample.Input)
			group[k] = d.lower(sample)
		}
		d.points, d.groups = append(d.points, point), append(d.groups, group)
	}
}

// parts returns the groups to fit to, those to choose between models on, and those to report the error on.
func (d *dataset) parts() (training, validation, heldOut [][]Sample) {
	a, b := generator.Split(len(d.groups))
	return d.groups[:a], d.groups[a:b], d.groups[b:]
}

// errors returns each state's root-mean-square miss of ẋ on some groups, relative to ẋ's own on all of them.
func (d *dataset) errors(evaluator model.Evaluator, groups [][]Sample) []float64 {
	n := len(d.spec.States)
	misses, sizes, predicted := make([]float64, n), make([]float64, n), make([]float64, n)
	all, some := slices.Concat(d.groups...), slices.Concat(groups...)
	for _, s := range all {
		for i, rate := range s.Derivative {
			sizes[i] += rate * rate / float64(len(all))
		}
	}
	for _, s := range some {
		_ = evaluator.Derivative(predicted, s.State, s.Input)
		for i, rate := range s.Derivative {
			misses[i] += (predicted[i] - rate) * (predicted[i] - rate) / float64(len(some))
		}
	}
	for i := range misses {
		misses[i] = math.Sqrt(misses[i] / (sizes[i] + 1e-300))
	}
	return misses
}

// validate returns a model's largest error on the samples that are kept for choosing.
func (d *dataset) validate(dynamics model.Dynamics) float64 {
	_, validation, _ := d.parts()
	return slices.Max(d.errors(dynamics.Evaluator(), validation))
}

// residual returns the points less a model's f and G.
func (d *dataset) residual(dynamics model.Dynamics) []generator.Point {
	evaluator, points := dynamics.Evaluator(), make([]generator.Point, len(d.points))
	for p, point := range d.points {
		left := slices.Concat(point.Rows...)
		for e, value := range evaluator.Rows(point.State) {
			left[e] -= value
		}
		points[p] = generator.Point{State: point.State, Rows: slices.Collect(slices.Chunk(left, len(point.Rows[0])))}
	}
	return points
}
