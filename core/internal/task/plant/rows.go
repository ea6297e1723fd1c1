package plant

import (
	"cmp"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/integrate"
)

// RowsOver returns rows, as Rows does, for the mean of ẋ over a span of time, near an input. A stiff task's are
// those of an implicit Euler step, (I − span·∂ẋ/∂x)⁻¹ẋ, in which the input acts through the fast states at once.
func (p *Plant) RowsOver(x, u []float64, span float64) []float64 {
	if !p.Stiff() && p.Affine() {
		return p.Rows(x)
	}
	w := &p.tangent
	p.Linearise(w.a, w.b, x, u)
	_ = p.Derivative(w.rates, x, u)
	model.Tangent(w.rows, w.rates, w.b, u)
	return p.implicitStep(w.rows, span)
}

// implicitStep applies the implicit step, for the Jacobian in p.tangent.
func (p *Plant) implicitStep(rows []float64, span float64) []float64 {
	if !p.Stiff() {
		return rows
	}
	w, n := &p.tangent, len(p.Spec.States)
	integrate.Resolvent(w.inverse, w.a, n, span)
	small.Mul(w.settled, w.inverse, rows, len(rows)/n)
	return w.settled
}

// Preconditioner returns a function that multiplies a matrix, with a row for each state, by (I − period·∂ẋ/∂x)⁻¹ at a
// point. That leaves the zeros of ẋ where they are, and slows the fast modes. It does nothing unless the task is stiff.
func (p *Plant) Preconditioner(x, u []float64) func(rows []float64) {
	if !p.Stiff() {
		return func([]float64) {}
	}
	n := len(x)
	w := newTangent(n, len(u))
	p.Linearise(w.a, w.b, x, u)
	integrate.Resolvent(w.inverse, w.a, n, p.Spec.Period)
	return func(rows []float64) {
		if len(rows) > 0 {
			small.Mul(rows, w.inverse, slices.Clone(rows), len(rows)/n)
		}
	}
}

// tangent is the workspace of RowsOver.
type tangent struct{ a, b, inverse, rates, rows, settled []float64 }

func newTangent(n, m int) tangent {
	zeros := func(count int) []float64 { return make([]float64, count) }
	return tangent{zeros(n * n), zeros(n * m), zeros(n * n), zeros(n), zeros(n * (1 + m)), zeros(n * (1 + m))}
}

// usualRows returns rows that have the usual sizes of f and G. For an input that is not affine, the tangent at rest
// may be flat, so G is a secant across its range, with the other inputs halfway out.
func (p *Plant) usualRows(x []float64) []float64 {
	rest := p.Spec.RestingInput()
	if p.Affine() {
		return p.RowsOver(x, rest, p.Spec.Period)
	}
	w, width := &p.tangent, 1+len(rest)
	far, half, from := slices.Clone(rest), slices.Clone(rest), make([]float64, len(x))
	for j, input := range p.Spec.Inputs {
		reach := math.Sqrt(p.CostScale / input.Weight)
		up, down := input.Limits.Clip(rest[j]+reach), input.Limits.Clip(rest[j]-reach)
		far[j] = up
		if up-rest[j] < rest[j]-down {
			far[j] = down
		}
		half[j] = (rest[j] + far[j]) / 2
	}
	_ = p.Derivative(w.rates, x, rest)
	for i, rate := range w.rates {
		w.rows[i*width] = rate
	}
	for j := range rest {
		u := slices.Clone(half)
		u[j] = rest[j]
		_ = p.Derivative(from, x, u)
		u[j] = far[j]
		_ = p.Derivative(w.rates, x, u)
		for i, rate := range w.rates {
			w.rows[i*width+1+j] = (rate - from[i]) / cmp.Or(far[j]-rest[j], 1)
		}
	}
	p.Linearise(w.a, w.b, x, rest)
	return p.implicitStep(w.rows, p.Spec.Period)
}
