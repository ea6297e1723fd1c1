package linalg

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	_ "github.com/khjb/khjb/internal/testing/testseed"
)

// random returns a window on a larger matrix, so that its stride is not its width.
func random(rng *rand.Rand, rows, cols int) *mat.Dense {
	whole := mat.NewDense(rows+1, cols+3, nil)
	whole.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, whole)
	return whole.Slice(1, rows+1, 2, cols+2).(*mat.Dense)
}

func positiveDefinite(rng *rand.Rand, n int) *mat.Dense {
	a := random(rng, n, n)
	for i := range n {
		a.Set(i, i, 3*math.Sqrt(float64(n))+5)
	}
	viewOf(a).mirrorUpper()
	return a
}

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func near(t failer, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-9) {
		t.Fatalf("%s differs from gonum's", what)
	}
}

func times(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

func productsMatchGonum(t failer, rng *rand.Rand, m, k, n int) {
	ctx := context.Background()
	for _, a := range []mat.Matrix{random(rng, m, k), random(rng, k, m).T()} {
		for _, b := range []mat.Matrix{random(rng, k, n), random(rng, n, k).T()} {
			got, want := random(rng, m, n), times(a, b)
			check(t, Mul(ctx, got, a, b))
			near(t, "Mul", got, want)
			check(t, AddMul(ctx, got, -3, a, b))
			want.Scale(-2, want)
			near(t, "AddMul", got, want)
		}
		gram := random(rng, k, k)
		check(t, Gram(ctx, gram, a))
		near(t, "Gram", gram, times(a.T(), a))

		x, y := mat.Col(nil, 0, random(rng, k, 1)), mat.Col(nil, 0, random(rng, m, 1))
		MulVec(y, a, x)
		near(t, "MulVec", mat.NewVecDense(m, y), times(a, mat.NewVecDense(k, x)))
	}
}

func factorsMatchGonum(t failer, rng *rand.Rand, n, cols int) {
	ctx := context.Background()
	b := random(rng, n, cols)
	solves := func(a mat.Matrix, solve func(context.Context, *mat.Dense) error) {
		x := mat.DenseCopyOf(b)
		check(t, solve(ctx, x))
		near(t, "A·Solve(b)", times(a, x), b)
	}

	a := positiveDefinite(rng, n)
	cholesky, err := NewCholesky(ctx, mat.DenseCopyOf(a))
	check(t, err)
	solves(a, cholesky.Solve)
	vector := mat.Col(nil, 0, b)
	cholesky.SolveVec(vector)
	near(t, "A·SolveVec(b)", times(a, mat.NewVecDense(n, vector)), b.ColView(0))
	if want, _ := mat.LogDet(a); math.Abs(cholesky.LogDet()-want) > 1e-8 {
		t.Fatalf("LogDet = %v, want %v", cholesky.LogDet(), want)
	}
	var want mat.Dense
	check(t, want.Inverse(a))
	inverse, white := random(rng, n, n), mat.DenseCopyOf(b)
	check(t, cholesky.Inverse(ctx, inverse))
	near(t, "Inverse", inverse, &want)
	check(t, cholesky.Whiten(ctx, white))
	near(t, "the Gram matrix of Whiten", times(white.T(), white), times(b.T(), times(&want, b)))

	// Shuffled rows need pivoting, and keep the matrix well conditioned.
	a.PermuteRows(rng.Perm(n), false)
	lu, err := NewLU(ctx, mat.DenseCopyOf(a))
	check(t, err)
	solves(a, lu.Solve)

	want.Copy(a.T())
	Transpose(a)
	near(t, "Transpose", a, &want)
}

func TestAnySmallShapeMatchesGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		size := rapid.IntRange(1, 110)
		m, k, n := size.Draw(t, "m"), size.Draw(t, "k"), size.Draw(t, "n")
		productsMatchGonum(t, rng, m, k, n)
		factorsMatchGonum(t, rng, m, n)
	})
}

func TestShapesOfSeveralBlocksMatchGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	productsMatchGonum(t, rng, blockRows+43, depth+21, blockCols+5)
	factorsMatchGonum(t, rng, blockRows+43, blockCols+5)
}

func TestResultsAreTheSameBitsAtAnyThreadCount(t *testing.T) {
	const n = 700
	compute := func(threads int) *mat.Dense {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		rng := rand.New(rand.NewPCG(2, 0))
		cholesky, err := NewCholesky(t.Context(), positiveDefinite(rng, n))
		check(t, err)
		lu, err := NewLU(t.Context(), random(rng, n, n))
		check(t, err)
		out := mat.NewDense(n, n, nil)
		check(t, cholesky.Inverse(t.Context(), out))
		check(t, lu.Solve(t.Context(), out))
		MulVec(out.RawRowView(0), random(rng, n, n), out.RawRowView(1))
		return out
	}
	if !mat.Equal(compute(1), compute(5)) {
		t.Error("one thread and five differ")
	}
}

func TestMatricesWithoutFactorsAreErrors(t *testing.T) {
	for _, corner := range []float64{1, math.NaN(), math.Inf(1)} {
		if _, err := NewCholesky(t.Context(), mat.NewDense(2, 2, []float64{1, 1, 1, corner})); !errors.Is(err,
			ErrIndefinite) {
			t.Errorf("Cholesky with %v: %v", corner, err)
		}
		if _, err := NewLU(t.Context(), mat.NewDense(2, 2, []float64{1, 1, 1, corner})); !errors.Is(err, ErrSingular) {
			t.Errorf("LU with %v: %v", corner, err)
		}
	}
}

func TestCancellingStopsTheWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a := positiveDefinite(rand.New(rand.NewPCG(3, 0)), 200)
	_, choleskyErr := NewCholesky(ctx, mat.DenseCopyOf(a))
	_, luErr := NewLU(ctx, mat.DenseCopyOf(a))
	for i, err := range []error{choleskyErr, luErr, Mul(ctx, mat.NewDense(200, 200, nil), a, a)} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d returned %v", i, err)
		}
	}
}
