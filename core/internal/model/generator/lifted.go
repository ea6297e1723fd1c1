package generator

import (
	"errors"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/internal/spec/problem"
)

// LiftedTables is the kind of model for a system that is not affine in some inputs. Those count as further states,
// whose own rates are zero, of a system that is affine in the rest.
type LiftedTables struct {
	Tables
	Nonaffine []int `json:"curved"` // those inputs, in rising order

	resting []float64 // the input
}

// Key implements [model.Dynamics].
func (*LiftedTables) Key() string { return "lifted_dynamics" }

// Affine implements [model.Affine].
func (*LiftedTables) Affine() bool { return false }

// Prepare implements [model.Dynamics].
func (t *LiftedTables) Prepare(spec *problem.Spec) error {
	for k, j := range t.Nonaffine {
		if j < 0 || j >= len(spec.Inputs) || k > 0 && j <= t.Nonaffine[k-1] {
			return errors.New("the model does not match the problem's inputs")
		}
	}
	t.resting = spec.RestingInput()
	return t.prepare(len(spec.States)+len(t.Nonaffine), len(spec.Inputs)-len(t.Nonaffine))
}

// Evaluator implements [model.Dynamics].
func (t *LiftedTables) Evaluator() model.Evaluator {
	size, n, m := t.states, t.states-len(t.Nonaffine), len(t.resting)
	zeros := func(count int) []float64 { return make([]float64, count) }
	r := &liftedReader{
		LiftedTables: t, inner: t.Tables.Evaluator(), z: zeros(n + m), rates: zeros(size),
		a: zeros(size * size), b: zeros(size * m), rows: zeros(n * (1 + m)), ownA: zeros(n * n), ownB: zeros(n * m),
	}
	r.order = slices.Clone(t.Nonaffine)
	for j := range m {
		if !slices.Contains(t.Nonaffine, j) {
			r.order = append(r.order, j)
		}
	}
	return r
}

type liftedReader struct {
	*LiftedTables
	inner            model.Evaluator
	order            []int     // of the inputs in z
	z                []float64 // the state, the nonaffine inputs, and the others
	rates, a, b      []float64 // of the lifted system
	rows, ownA, ownB []float64
}

func (r *liftedReader) lift(x, u []float64) (state, input []float64) {
	copy(r.z, x)
	for k, j := range r.order {
		r.z[len(x)+k] = u[j]
	}
	return r.z[:r.states], r.z[r.states:]
}

func (r *liftedReader) Derivative(dst, x, u []float64) error {
	state, input := r.lift(x, u)
	_ = r.inner.Derivative(r.rates, state, input)
	copy(dst[:len(x)], r.rates)
	return nil
}

func (r *liftedReader) Linearise(a, b, x, u []float64) {
	state, input := r.lift(x, u)
	r.inner.Linearise(r.a, r.b, state, input)
	n, m, size := len(x), len(u), len(state)
	for i := range n {
		copy(a[i*n:(i+1)*n], r.a[i*size:])
		for k, j := range r.order {
			if k < len(r.Nonaffine) {
				b[i*m+j] = r.a[i*size+n+k]
			} else {
				b[i*m+j] = r.b[i*len(input)+k-len(r.Nonaffine)]
			}
		}
	}
}

func (r *liftedReader) Rows(x []float64) []float64 {
	r.Linearise(r.ownA, r.ownB, x, r.resting)
	_ = r.Derivative(r.ownA, x, r.resting)
	model.Tangent(r.rows, r.ownA[:len(x)], r.ownB, r.resting)
	return r.rows
}
