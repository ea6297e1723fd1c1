package plant

import (
	"cmp"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Constraint holds the scales of the problem's Condition of the same index, in the unit of its margin.
type Constraint struct {
	// Scale is how much the margin changes over the width of the box, near its boundary.
	Scale float64 `json:"scale"`
	// Clearance is the margin that a policy aims to keep, so that small errors do not take it over.
	Clearance float64 `json:"clearance"`
}

// Slack returns the margin of constraint k beyond its clearance, in widths of the box. A solver keeps it at
// zero or more. If gradient is not nil, it is set to the slack's gradient, with one entry for each state.
func (p *Plant) Slack(gradient []float64, k int, x []float64) float64 {
	c := &p.Constraints[k]
	margin := p.conditions.Margin(gradient, k, x)
	for i := range gradient {
		gradient[i] /= c.Scale
	}
	return (margin - c.Clearance) / c.Scale
}

// LeastSlack returns the least Slack at x, or +Inf if there are no constraints.
func (p *Plant) LeastSlack(x []float64) float64 {
	least := math.Inf(1)
	for k := range p.Constraints {
		least = min(least, p.Slack(nil, k, x))
	}
	return least
}

// Obstacles lists the constraints that are not limits.
func (t *Task) Obstacles() (list []int) {
	for k := range t.Constraints {
		if t.Spec.Conditions[k].Margin != nil {
			list = append(list, k)
		}
	}
	return list
}

// Contact walks from one state straight towards another, and reports whether a Slack falls under a floor on
// the way. If so, x is the first state found there. A stride is half the room left, which is about a distance.
func (p *Plant) Contact(x []float64, k int, from, to []float64, floor float64) bool {
	length := 0.0
	for i := range x {
		if p.Spec.Conditions[k].Uses(i) {
			length += math.Abs(to[i]-from[i]) / p.Spec.States[i].Range.Width()
		}
	}
	if !(length < 1) {
		length = 1 // This bounds the work for a flow that blows up.
	}
	for part := 0.0; ; {
		for i := range x {
			x[i] = from[i] + part*(to[i]-from[i])
		}
		room := p.Slack(nil, k, x) - floor
		if room < 0 || !(part < 1) {
			return room < 0
		}
		part = min(1, part+max(room/2, leastStride)/length)
	}
}

// Breach is how far a state is past a limit or a constraint. Its zero value is no breach.
type Breach struct {
	Condition *problem.Condition
	Depth     float64 // in the condition's own unit
	Share     float64 // of the box's width, by which breaches compare
}

// Breach returns the worst one at x. Clearances do not count.
func (p *Plant) Breach(x []float64) (worst Breach) {
	for k, c := range p.Constraints {
		if depth := -p.conditions.Margin(nil, k, x); depth/c.Scale > worst.Share {
			worst = Breach{&p.Spec.Conditions[k], depth, depth / c.Scale}
		}
	}
	return worst
}

// measureConstraints sets each condition's scale, from the points of a scatter that are nearest to its boundary.
func (t *Task) measureConstraints() error {
	type sample struct{ distance, scale, variance float64 }
	box, evaluator := space.Box(t.Spec), space.NewConditions(t.Spec)
	points, gradient := space.Scatter(box, space.SurveyPoints, 0, 0), make([]float64, len(box))
	for k, condition := range t.Spec.Conditions {
		var samples []sample
		for _, x := range points {
			var s sample
			margin := evaluator.Margin(gradient, k, x)
			if math.IsNaN(margin) {
				return t.Spec.Errorf(condition.Key, "is not a number at %s; look for a root or logarithm of a negative number", space.Describe(t.Spec, x))
			}
			for i, derivative := range gradient {
				s.scale = math.Hypot(s.scale, derivative*box[i].Width())
				s.variance += 2 * t.Spec.States[i].Noise * t.Spec.Period * derivative * derivative
			}
			if s.scale > 0 && s.scale < math.Inf(1) {
				s.distance = math.Abs(margin) / s.scale
				samples = append(samples, s)
			}
		}
		if len(samples) == 0 {
			return t.Spec.Errorf(condition.Key, "does not change smoothly with the states; compare formulas of them, as in hypot(x, y) > 0.5")
		}
		slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.distance, b.distance) })
		samples = samples[:min(len(samples), boundaryPoints)]
		slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.scale, b.scale) })
		usual, share := samples[len(samples)/2], exactClearance
		if t.Uncertainty != nil {
			share = loggedClearance
		}
		clearance := min(share*usual.scale+noiseClearance*math.Sqrt(usual.variance), mostClearance*usual.scale)
		t.Constraints = append(t.Constraints, Constraint{usual.scale, clearance})
	}
	return nil
}

// constraintsFit reports whether stored constraints can be used. A version 1 file has none: its limits are walls.
func (t *Task) constraintsFit() bool {
	if len(t.Constraints) == 0 {
		return len(t.Spec.Constraints) == 0
	}
	return len(t.Constraints) == len(t.Spec.Conditions) &&
		!slices.ContainsFunc(t.Constraints, func(c Constraint) bool { return !(c.Scale > 0) })
}
