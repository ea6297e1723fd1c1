package drive

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// forecast compares a step x → x⁺ with the model's F(x, u). States are in shares of their ranges.
type forecast struct {
	plan     *Plan
	u        []float64   // the effects
	expected []float64   // F(x, u) − x
	miss     []float64   // x⁺ − F(x, u)
	columns  [][]float64 // Bⱼ: what a unit of each input adds to F
	// felt is the input that the robot moved as if it had: u + the δ that minimises |miss − Bδ|.
	felt []float64

	next, other, net []float64
	normal           blas64.Symmetric
}

func newForecast(p *Plan) forecast {
	n, m := len(p.Spec.States), len(p.Spec.Inputs)
	zeros := func(size int) []float64 { return make([]float64, size) }
	f := forecast{
		plan: p, u: zeros(m), expected: zeros(n), miss: zeros(n), felt: zeros(m), next: zeros(n), other: zeros(n),
		net: zeros(m), normal: blas64.Symmetric{N: m, Stride: m, Uplo: blas.Upper, Data: zeros(m * m)},
	}
	for range m {
		f.columns = append(f.columns, zeros(n))
	}
	return f
}

// make reports whether the model has a finite forecast.
func (f *forecast) make(x, reached []float64, commands *history, span float64) bool {
	commands.stated(f.u)
	f.flow(f.next, x, span)
	f.difference(f.expected, f.next, x)
	f.difference(f.miss, reached, f.next)
	for j, u := range f.u {
		// The secant to an input of zero is what a dead motor takes away, affine or not.
		change := math.Copysign(max(math.Abs(u), leastSecant), u)
		f.u[j] = u - change
		f.flow(f.other, x, span)
		f.u[j] = u
		f.difference(f.columns[j], f.next, f.other)
		floats.Scale(1/change, f.columns[j])
	}
	return f.feel()
}

func (f *forecast) flow(dst, x []float64, span float64) {
	copy(dst, x)
	copy(f.net, f.u)
	f.plan.Model.SubtractFriction(f.net, x, f.plan.Flaws.Actuators, span)
	f.plan.Model.Flow(dst, f.net, span)
}

func (f *forecast) difference(dst, a, b []float64) {
	for i := range dst {
		state := &f.plan.Spec.States[i]
		dst[i] = state.Difference(a[i], b[i]) / state.Range.Width()
	}
}

func (f *forecast) feel() bool {
	const ridge = 1e-6 // for inputs that have the same effect, or none
	m := len(f.u)
	for j, column := range f.columns {
		for k := j; k < m; k++ {
			f.normal.Data[j*m+k] = floats.Dot(column, f.columns[k])
		}
		f.normal.Data[j*m+j] = (1+ridge)*f.normal.Data[j*m+j] + math.SmallestNonzeroFloat32
		f.felt[j] = floats.Dot(column, f.miss)
	}
	factor, positive := lapack64.Potrf(f.normal)
	if !positive {
		return false
	}
	lapack64.Potrs(factor, blas64.General{Rows: m, Cols: 1, Stride: 1, Data: f.felt})
	floats.Add(f.felt, f.u)
	return math.Abs(floats.Sum(f.felt)) < math.Sqrt(math.MaxFloat32)
}
