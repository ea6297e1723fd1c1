package kalman

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func normal(random *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

func TestAStepMatchesTheTextbookFormulas(t *testing.T) {
	const size, moving, read, noise = 5, 3, 1, 0.3
	random, c := rand.New(rand.NewPCG(1, 1)), New(size, moving)
	root, f, p := normal(random, size, size), normal(random, size, size), mat.NewDense(size, size, c.P)
	p.Mul(root, root.T())
	for i := moving; i < size; i++ {
		clear(f.RawRowView(i))
		f.Set(i, i, 1)
	}
	copy(c.F, f.RawMatrix().Data)
	// The information form: P⁺ = ((F P Fᵀ)⁻¹ + HᵀH/R)⁻¹.
	var want mat.Dense
	want.Product(f, p, f.T())
	_ = want.Inverse(&want)
	want.Set(read, read, want.At(read, read)+1/noise)
	_ = want.Inverse(&want)
	c.Propagate()
	c.Read(read, noise)
	var gain mat.VecDense
	gain.ScaleVec(1/noise, want.ColView(read))
	if !mat.EqualApprox(p, &want, 1e-8) || !mat.EqualApprox(mat.NewVecDense(size, c.K), &gain, 1e-8) {
		t.Errorf("got\n%.4f\nwant\n%.4f", mat.Formatted(p), mat.Formatted(&want))
	}
}

func TestTheDiscretiserMatchesTheExponential(t *testing.T) {
	const n = 3
	a := mat.NewDense(n, n, []float64{0, 1, 0, 30, -0.5, 4, 0, -2, -900})
	for _, span := range []float64{1e-4, 0.01, 0.1} {
		d, block := NewDiscretiser(n), mat.NewDense(2*n, 2*n, nil)
		d.Set(a.RawMatrix().Data, span)
		block.Slice(0, n, 0, n).(*mat.Dense).Scale(span, a)
		for i := range n {
			block.Set(i, n+i, span)
		}
		var want mat.Dense
		want.Exp(block)
		if !mat.EqualApprox(mat.NewDense(n, n, d.Phi), want.Slice(0, n, 0, n), 0.01) ||
			!mat.EqualApprox(mat.NewDense(n, n, d.Gamma), want.Slice(0, n, n, 2*n), 0.01*span) {
			t.Errorf("over %g s: got %.4f and %.4f", span, d.Phi, d.Gamma)
		}
	}
}
