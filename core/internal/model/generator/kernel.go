package generator

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Kernel is a product of factors. It is evaluated between points that are lifted to two coordinates for each factor,
// in which an RBF is exp(−distance²/2).
type Kernel []Factor

// Factor is a kernel on one state. Several may share a state.
type Factor struct {
	State       int
	Lengthscale float64
	Periodic    bool    // Distance is the chord of the unit circle.
	Step        float64 // If not 0, distance is measured in tanh(x/Step), in which dry friction is smooth.
	Rough       bool    // Matérn 5/2 rather than exp(−d²/2)
	Power       int     // If not 0, the kernel is (x·y)^Power instead, which extrapolates as a monomial.
}

// lift returns the point of the plane at which the factor puts x, in lengthscales.
func (f Factor) lift(x float64) (a, b float64) {
	switch {
	case f.Periodic:
		b, a = math.Sincos(x)
	case f.Step > 0:
		a = math.Tanh(x / f.Step)
	default:
		a = x
	}
	return a / f.Lengthscale, b / f.Lengthscale
}

// profile returns the kernel at a squared distance as scale·exp(−decay), so
// that a product needs one exponential, and −∂log k/∂log distance.
func (f *Factor) profile(squared float64) (scale, decay, sensitivity float64) {
	if !f.Rough {
		return 1, squared / 2, squared
	}
	r := math.Sqrt(5 * squared)
	scale = 1 + r + r*r/3
	return scale, r, r * r * (1 + r) / (3 * scale)
}

// Between returns the factor's kernel between two values of its state.
func (f Factor) Between(x, y float64) float64 {
	xa, xb := f.lift(x)
	ya, yb := f.lift(y)
	return Kernel{f}.between([]float64{xa, xb}, []float64{ya, yb})
}

// Lift appends a state's lifted point to dst.
func (k Kernel) Lift(dst, x []float64) []float64 {
	for _, f := range k {
		a, b := f.lift(x[f.State])
		dst = append(dst, a, b)
	}
	return dst
}

// LiftAll returns the lifted point of each state.
func (k Kernel) LiftAll(states [][]float64) [][]float64 {
	width := 2 * len(k)
	flat, all := make([]float64, width*len(states)), make([][]float64, len(states))
	for i, x := range states {
		all[i] = k.Lift(flat[i*width:i*width], x)
	}
	return all
}

func (k Kernel) between(p, q []float64) float64 {
	scale, decay := 1.0, 0.0
	for i := range k {
		if power := k[i].Power; power > 0 {
			scale *= math.Pow(p[2*i]*q[2*i], float64(power))
			continue
		}
		da, db := p[2*i]-q[2*i], p[2*i+1]-q[2*i+1]
		s, d, _ := k[i].profile(da*da + db*db)
		scale, decay = scale*s, decay+d
	}
	if decay > 100 {
		return 0 // Subnormal numbers would slow every product that follows.
	}
	return scale * math.Exp(-decay)
}

// Row sets dst to the kernel between a lifted point and each of some others.
func (k Kernel) Row(dst, p []float64, others [][]float64) {
	for c, q := range others {
		dst[c] = k.between(p, q)
	}
}

// Matrix returns the kernel between two sets of states.
func (k Kernel) Matrix(rows, columns [][]float64) *mat.Dense {
	matrix, right := mat.NewDense(len(rows), len(columns), nil), k.LiftAll(columns)
	for i, p := range k.LiftAll(rows) {
		k.Row(matrix.RawRowView(i), p, right)
	}
	return matrix
}
