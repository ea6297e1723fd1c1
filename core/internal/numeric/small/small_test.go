package small

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	_ "github.com/khjb/khjb/internal/testing/testseed"
)

func draw(t *rapid.T, rows, columns int) *mat.Dense {
	tenths := rapid.Map(rapid.IntRange(-30, 30), func(k int) float64 { return float64(k) / 10 })
	return mat.NewDense(rows, columns, rapid.SliceOfN(tenths, rows*columns, rows*columns).Draw(t, "entries"))
}

func flat(m *mat.Dense) []float64 { return slices.Clone(m.RawMatrix().Data) }

func TestProductsAndSolveMatchGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, columns := rapid.IntRange(1, 6).Draw(t, "n"), rapid.IntRange(1, 7).Draw(t, "columns")
		root, b := draw(t, n+1, n), draw(t, n, columns)
		var a, product mat.Dense
		a.Mul(root.T(), root)
		gram := make([]float64, n*n)
		AddMulT(gram, flat(root), flat(root), n)
		if !floats.EqualApprox(gram, flat(&a), 1e-12) {
			t.Fatalf("AddMulT gives %g; want %g", gram, flat(&a))
		}
		a.Add(&a, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
		product.Mul(&a, b)
		got := make([]float64, n*columns)
		Mul(got, flat(&a), flat(b), columns)
		if !floats.EqualApprox(got, flat(&product), 1e-12) {
			t.Fatalf("Mul gives %g; want %g", got, flat(&product))
		}
		Solve(flat(&a), got, columns)
		if !floats.EqualApprox(got, flat(b), 1e-9) {
			t.Fatalf("Solve gives %g; want %g", got, flat(b))
		}
	})
}

func TestConvexifyKeepsConvexMatricesAndMendsOthers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 6).Draw(t, "n")
		root := draw(t, n, n)
		var convex, mixed mat.Dense
		convex.Mul(root.T(), root)
		convex.Add(&convex, mat.NewDiagDense(n, slices.Repeat([]float64{0.01}, n)))
		mixed.Add(root, root.T())
		kept, mended := flat(&convex), flat(&mixed)
		Convexify(kept, make([]float64, n*n), n)
		Convexify(mended, make([]float64, n*n), n)
		var eigen mat.EigenSym
		if !eigen.Factorize(mat.NewSymDense(n, mended), false) || eigen.Values(nil)[0] < -1e-9 ||
			!floats.EqualApprox(kept, flat(&convex), 1e-9) {
			t.Fatalf("%g became %g, and %g became %g", flat(&convex), kept, flat(&mixed), mended)
		}
	})
}

func TestProductMatchesGonumAndItsPlainTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width := Padded(rapid.IntRange(1, 13).Draw(t, "columns"))
		rows, inner := rapid.IntRange(1, width).Draw(t, "rows"), rapid.IntRange(1, width).Draw(t, "inner")
		a, b, c := draw(t, width, width), draw(t, width, width), draw(t, width, width)
		var want mat.Dense
		want.Mul(a.Slice(0, rows, 0, inner), b.Slice(0, inner, 0, width))
		floats.AddScaled(want.RawMatrix().Data, 0.3, flat(c)[:rows*width])
		vector, plain := make([]float64, width*width), make([]float64, width*width)
		Product(vector, flat(c), flat(a), flat(b), 0.3, rows, inner, width, width, 1)
		productPlain(plain, flat(c), flat(mat.DenseCopyOf(a.T())), flat(b), 0.3, rows, inner, width, 1, width)
		for _, got := range [][]float64{vector, plain} {
			if !floats.EqualApprox(got[:rows*width], flat(&want), 1e-12) {
				t.Fatalf("the product is %g; want %g", got, flat(&want))
			}
		}
		Product(vector, flat(c), flat(a), flat(b), 0.3, rows, 0, width, width, 1)
		if scaled := floats.ScaleTo(plain, 0.3, flat(c)); !floats.Equal(vector[:rows*width], scaled[:rows*width]) {
			t.Fatalf("with no inner columns it is %g; want %g", vector, scaled)
		}
	})
}
