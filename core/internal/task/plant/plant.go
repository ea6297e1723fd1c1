// Package plant joins a learned model to its cost: all that a solver may know of a problem.
package plant

import (
	"math"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/spline"
	"github.com/khjb/khjb/internal/spec/expression"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Task is a problem and its learned model. It is immutable.
type Task struct {
	Spec  *problem.Spec
	Model model.Dynamics
	// Uncertainty, if not nil, is at most 0 where there is data and at least 1 where there is none.
	Uncertainty *spline.Field
	Scales
	// Pairs says which state is the velocity of which. It follows from the model, and so is not stored.
	Pairs space.Pairs
}

// Smooth reports whether changes of input are charged for, which makes the last input part of the state.
func (t *Task) Smooth() bool {
	for _, input := range t.Spec.Inputs {
		if input.RateWeight > 0 {
			return true
		}
	}
	return false
}

// Affine reports whether ẋ = f(x) + G(x)u. If not, Rows is only a tangent.
func (t *Task) Affine() bool { return model.Affine(t.Model) }

// Plant evaluates a task without allocating. One goroutine may use it at a time.
type Plant struct {
	*Task
	model.Evaluator
	Stepper *integrate.Stepper
	// Wall starts as WallStiffness. A solver that keeps the constraints by its own means may set it to 0.
	Wall float64

	affine           bool
	uncertainty      spline.FieldReader
	cost, finished   *expression.Evaluator
	walls            []wall
	conditions       space.Conditions
	wrapped, scratch []float64
	tangent          tangent
}

// Affine is the task's, kept because the type assertion behind that allocates now and then.
func (p *Plant) Affine() bool { return p.affine }

// Plant returns a new evaluator, whose process noise follows from the seed.
func (t *Task) Plant(seed uint64) *Plant {
	n := len(t.Spec.States)
	p := &Plant{
		Task: t, Evaluator: t.Model.Evaluator(), cost: t.Spec.StateCost.Evaluator(), walls: t.walls(),
		wrapped: make([]float64, n), scratch: make([]float64, n*n), conditions: space.NewConditions(t.Spec),
	}
	p.Wall, p.affine = t.WallStiffness(), t.Affine()
	if t.Uncertainty != nil {
		p.uncertainty = t.Uncertainty.Reader()
	}
	if t.Spec.Finished != nil {
		p.finished = t.Spec.Finished.Evaluator()
	}
	p.Stepper = integrate.New(t.Spec, p.Evaluator, seed)
	if !t.Spec.System.Sampled {
		p.Stepper.OwnStep = 0
	}
	p.Stepper.Trust(0)
	if t.Stiff() {
		p.Stepper.Trust(t.Stiffness.LeastSteps)
	}
	p.tangent = newTangent(n, len(t.Spec.Inputs))
	return p
}

// Flow advances x under a held input, without noise.
func (p *Plant) Flow(x, u []float64, span float64) {
	_ = p.Stepper.Flow(x, u, span, p.MaxStep) // Derivative never fails.
}

// FlowAll is Flow for each state under its own input, with the same results. A compiled model does four at once.
func (p *Plant) FlowAll(xs, us [][]float64, span float64) {
	_ = p.Stepper.FlowAll(xs, us, span, p.MaxStep) // Derivative never fails.
}

// Advance moves x on by one period, with noise.
func (p *Plant) Advance(x, u []float64) error {
	p.Flow(x, u, p.Spec.Period)
	p.Stepper.Disturb(x, p.Spec.Period)
	return nil
}

// Finished reports whether x is in the goal region, where a run ends.
func (p *Plant) Finished(x []float64) bool {
	return p.finished != nil && p.finished.Value(p.wrap(x)) != 0
}

// UncertaintyAt is 0 where the model has data, and 1 where it has none.
func (p *Plant) UncertaintyAt(x []float64) float64 {
	if p.Uncertainty == nil {
		return 0
	}
	p.uncertainty.Values(p.scratch[:1], x)
	return max(0, min(1, p.scratch[0]))
}

// Decay is the discount over a span of time.
func (t *Task) Decay(span float64) float64 { return math.Exp(-t.Spec.Discount * span) }

// Discounted is the integral of the discount over a span of time.
func (t *Task) Discounted(span float64) float64 {
	if t.Spec.Discount == 0 {
		return span
	}
	return -math.Expm1(-t.Spec.Discount*span) / t.Spec.Discount
}

// Lost reports whether a state that matters is so far outside its range that the model means nothing.
func (t *Task) Lost(x []float64) bool {
	for i := range t.Spec.States {
		state := &t.Spec.States[i]
		if !state.Periodic && math.Abs(x[i]-state.Range.Clip(x[i])) > 4*state.Range.Width() && t.Matters(i) {
			return true
		}
	}
	return false
}

// Matters reports whether a state costs, or moves any other.
func (t *Task) Matters(state int) bool {
	return t.Spec.StateCost.Uses(state) || t.Model.Uses(state)
}

// Noisy reports whether any state has process noise.
func (t *Task) Noisy() bool {
	for i := range t.Spec.States {
		if t.Spec.States[i].Noise > 0 {
			return true
		}
	}
	return false
}

func (p *Plant) wrap(x []float64) []float64 { return p.Spec.Wrap(p.wrapped, x) }
