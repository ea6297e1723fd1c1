// Package plant joins a learned model to its cost: all that a solver may know of a problem.
package plant

import (
	"math"

	"github.com/khjb/khjb/core/internal/generator"
	"github.com/khjb/khjb/core/internal/spline"
	"github.com/khjb/khjb/internal/spec/expression"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Task is a problem and its learned model. It is immutable.
type Task struct {
	Spec   *problem.Spec    `json:"-"`
	Model  *generator.Model `json:"model"`
	Scales `json:"scales"`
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

// Plant evaluates a task without allocating. One goroutine may use it at a time.
type Plant struct {
	*Task
	Stepper *integrate.Stepper

	dynamics, doubt  spline.FieldReader
	cost, finished   *expression.Evaluator
	walls            []wall
	entries, slopes  []float64
	wrapped, scratch []float64
}

// Plant returns a new evaluator, whose process noise follows from the seed.
func (t *Task) Plant(seed uint64) *Plant {
	n, entries := len(t.Spec.States), len(t.Model.Dynamics.Constants)
	p := &Plant{
		Task: t, dynamics: t.Model.Dynamics.Reader(), cost: t.Spec.StateCost.Evaluator(), walls: t.walls(),
		entries: make([]float64, entries), slopes: make([]float64, entries*n), wrapped: make([]float64, n),
		scratch: make([]float64, n*n),
	}
	if t.Model.Doubt != nil {
		p.doubt = t.Model.Doubt.Reader()
	}
	if t.Spec.Finished != nil {
		p.finished = t.Spec.Finished.Evaluator()
	}
	p.Stepper = integrate.New(t.Spec, p, seed)
	if !t.Spec.System.Sampled {
		p.Stepper.OwnStep = 0
	}
	return p
}

// Rows returns fᵢ and then row i of G, for each state i. The result is valid until the next call on p.
func (p *Plant) Rows(x []float64) []float64 {
	p.dynamics.Values(p.entries, x)
	return p.entries
}

// Derivative sets dst = f(x) + G(x)u. It never fails.
func (p *Plant) Derivative(dst, x, u []float64) error {
	Combine(dst, p.Rows(x), u)
	return nil
}

// Combine sets dst = f + Gu, from the result of Rows.
func Combine(dst, rows, u []float64) {
	for i := range dst {
		sum := rows[0]
		for j, value := range u {
			sum += rows[1+j] * value
		}
		dst[i], rows = sum, rows[1+len(u):]
	}
}

// Linearise sets a = ∂ẋ/∂x and b = G, row-major.
func (p *Plant) Linearise(a, b, x, u []float64) {
	n, width := len(x), 1+len(u)
	p.dynamics.Jacobian(p.entries, p.slopes, x)
	for i := range n {
		row := a[i*n : (i+1)*n]
		copy(row, p.slopes[i*width*n:])
		for j, value := range u {
			b[i*len(u)+j] = p.entries[i*width+1+j]
			for k, slope := range p.slopes[(i*width+1+j)*n:][:n] {
				row[k] += slope * value
			}
		}
	}
}

// Flow advances x under a held input, without noise.
func (p *Plant) Flow(x, u []float64, span float64) {
	_ = p.Stepper.Flow(x, u, span, p.MaxStep) // Derivative never fails.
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

// Doubt is 0 where the model has data, and 1 where it has none.
func (p *Plant) Doubt(x []float64) float64 {
	if p.Model.Doubt == nil {
		return 0
	}
	p.doubt.Values(p.scratch[:1], x)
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
	return t.Spec.StateCost.Uses(state) || t.Model.Dynamics.Uses(state)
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
