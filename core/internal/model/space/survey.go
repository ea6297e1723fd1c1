package space

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/internal/spec/problem"
)

// SurveyPoints are enough for a mean over the Box within a few percent.
const SurveyPoints = 512

// CostError reports a state at which the cost is not a number.
func CostError(spec *problem.Spec, x []float64) error {
	return spec.Errorf("cost", "is not finite at %s; look for a division by zero, or a root or logarithm of a negative number", Describe(spec, x))
}

// SurveyCost finds where q is least, its value there, and its mean above that.
func SurveyCost(spec *problem.Spec) (where []float64, least, scale float64, err error) {
	box, q := Box(spec), spec.StateCost.Evaluator()
	points := Scatter(box, SurveyPoints, 0, 0)
	costs := make([]float64, len(points))
	for p, x := range points {
		costs[p] = q.Value(x)
		if math.IsNaN(costs[p] - costs[p]) {
			return nil, 0, 0, CostError(spec, x)
		}
	}
	allowed := NewConditions(spec)
	least = math.Inf(1)
	for p, x := range points {
		if costs[p] < least && allowed.hold(x) {
			where, least = x, costs[p]
		}
	}
	if where == nil {
		return nil, 0, 0, spec.Errorf("constraints", "hold nowhere, or almost nowhere, in the states' ranges; each says where the state may be, so check its direction, or narrow the ranges")
	}
	for i, side := range box {
		if old := where[i]; !spec.StateCost.Uses(i) {
			where[i] = side.Low + side.Width()/2
			if !allowed.hold(where) {
				where[i] = old
			}
		}
	}
	// A compass search, since the cost need not be smooth.
	for stride, rounds := 0.25, 0; stride > 1e-7 && rounds < 400; rounds++ {
		before := least
		for k := range 2 * len(box) {
			i, old := k/2, where[k/2]
			where[i] = box[i].Clip(spec.States[i].Wrap(old + float64(2*(k%2)-1)*stride*box[i].Width()))
			if cost := q.Value(where); cost < least && allowed.hold(where) {
				least = cost
			} else {
				where[i] = old
			}
		}
		if least == before {
			stride /= 2
		}
	}
	for _, cost := range costs {
		scale += math.Abs(cost-least) / float64(len(costs)) // Where a constraint forbids, q may be under its least.
	}
	if spec.Finished != nil {
		scale += math.Abs(least) // Time itself is what costs.
	}
	switch {
	case math.IsInf(least, 0) || scale > 1e6*(floats.Max(costs)-floats.Min(costs))+math.Abs(costs[0])*2:
		return nil, 0, 0, CostError(spec, where)
	case scale <= 1e-12*math.Abs(least):
		return nil, 0, 0, spec.Errorf("cost", "is the same everywhere, so there is nothing to steer for; make it least at the goal, or give until and a positive cost")
	}
	return where, least, scale, nil
}
