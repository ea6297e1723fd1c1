package generator

import (
	"math"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/numeric/spline"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Tables is the kind of model that holds the Rows of a Generator as splines, one after another.
type Tables struct {
	spline.Field
	states   int
	loosened bool
}

// Loosened reports whether [Tabulate] had to settle for less than its tolerance.
func (t *Tables) Loosened() bool { return t.loosened }

// Key implements [model.Dynamics].
func (*Tables) Key() string { return "dynamics" }

// Prepare implements [model.Dynamics].
func (t *Tables) Prepare(spec *problem.Spec) error {
	return t.prepare(len(spec.States), len(spec.Inputs))
}

func (t *Tables) prepare(states, inputs int) error {
	t.states = states
	return t.Field.Prepare(states, states*(1+inputs))
}

// Work implements [model.Dynamics].
func (t *Tables) Work() int { return t.Reads() }

// Evaluator implements [model.Dynamics].
func (t *Tables) Evaluator() model.Evaluator {
	entries := len(t.Constants)
	return &tableReader{t.Reader(), make([]float64, entries), make([]float64, entries*t.states)}
}

// Loss returns each state's root-mean-square difference of ẋ from the generator that was tabulated, relative to ẋ's
// own, at some states and with inputs of the given sizes.
func (t *Tables) Loss(g *Generator, states [][]float64, inputSizes []float64) []float64 {
	reader, reach := t.Evaluator(), append([]float64{1}, inputSizes...)
	misses, sizes := make([]float64, t.states), make([]float64, t.states)
	for k := 0; k < len(states); k += 1 + len(states)/lossStates {
		for e, value := range reader.Rows(states[k]) {
			i, j := e/len(reach), e%len(reach)
			exact := g.Rows[i][j].At(states[k])
			misses[i], sizes[i] = math.Hypot(misses[i], (value-exact)*reach[j]), math.Hypot(sizes[i], exact*reach[j])
		}
	}
	for i := range misses {
		misses[i] /= sizes[i] + 1e-300
	}
	return misses
}

type tableReader struct {
	field           spline.FieldReader
	entries, slopes []float64
}

func (r *tableReader) Rows(x []float64) []float64 {
	r.field.Values(r.entries, x)
	return r.entries
}

func (r *tableReader) Derivative(dst, x, u []float64) error {
	model.Combine(dst, r.Rows(x), u)
	return nil
}

func (r *tableReader) Linearise(a, b, x, u []float64) {
	n, width := len(x), 1+len(u)
	r.field.Jacobian(r.entries, r.slopes, x)
	for i := range n {
		row := a[i*n : (i+1)*n]
		copy(row, r.slopes[i*width*n:])
		for j, value := range u {
			b[i*len(u)+j] = r.entries[i*width+1+j]
			for k, slope := range r.slopes[(i*width+1+j)*n:][:n] {
				row[k] += slope * value
			}
		}
	}
}
