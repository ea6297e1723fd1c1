package generator

import (
	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/spline"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Tables is the kind of model that holds the Rows of a Generator as splines, one after another.
type Tables struct {
	spline.Field
	states int
}

// Key implements [model.Dynamics].
func (*Tables) Key() string { return "dynamics" }

// Prepare implements [model.Dynamics].
func (t *Tables) Prepare(spec *problem.Spec) error {
	t.states = len(spec.States)
	return t.Field.Prepare(t.states, t.states*(1+len(spec.Inputs)))
}

// Work implements [model.Dynamics].
func (t *Tables) Work() int { return t.Reads() }

// Evaluator implements [model.Dynamics].
func (t *Tables) Evaluator() model.Evaluator {
	entries := len(t.Constants)
	return &tableReader{t.Reader(), make([]float64, entries), make([]float64, entries*t.states)}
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
