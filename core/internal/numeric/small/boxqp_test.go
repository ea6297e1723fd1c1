package small

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// leastOverFaces tries every variable free, at its lower bound and at its upper one.
func leastOverFaces(h *mat.Dense, g, lower, upper []float64) (best []float64) {
	n, least := len(g), math.Inf(1)
	for face := range int(math.Pow(3, float64(n))) {
		system, right := mat.DenseCopyOf(h), mat.NewVecDense(n, floats.ScaleTo(make([]float64, n), -1, g))
		for i := 0; i < n; i, face = i+1, face/3 {
			if face%3 > 0 {
				system.SetRow(i, make([]float64, n))
				system.Set(i, i, 1)
				right.SetVec(i, [3]float64{0, lower[i], upper[i]}[face%3])
			}
		}
		var x mat.VecDense
		inside := x.SolveVec(system, right) == nil
		for i, value := range x.RawVector().Data {
			inside = inside && lower[i]-1e-9 <= value && value <= upper[i]+1e-9
		}
		if cost := mat.Inner(&x, h, &x)/2 + floats.Dot(g, x.RawVector().Data); inside && cost < least {
			best, least = x.RawVector().Data, cost
		}
	}
	return best
}

func TestBoxQPMatchesBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	normals := func(count int) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = random.NormFloat64()
		}
		return values
	}
	for trial := range 1500 {
		n := 1 + trial%5
		root, h := mat.NewDense(n, n, normals(n*n)), new(mat.Dense)
		h.Mul(root.T(), root)
		g, x, lower, upper := normals(n), normals(n), normals(n), normals(n)
		for i := range n {
			h.Set(i, i, h.At(i, i)+1e-3)
			upper[i] = lower[i] + []float64{0, 0.3, 1, 3, math.Inf(1)}[random.IntN(5)]
		}
		q := NewBoxQP(n)
		solved, want := q.Solve(x, flat(h), g, lower, upper), leastOverFaces(h, g, lower, upper)
		if !solved || !floats.EqualApprox(x, want, 1e-7) {
			t.Fatalf("trial %d gives %g; want %g", trial, x, want)
		}
		// The gain is the minimum's derivative as g moves.
		const nudge = 1e-7
		direction, gain, moved := normals(n), make([]float64, n), slices.Clone(x)
		q.Gain(gain, direction, 1)
		floats.AddScaled(g, nudge, direction)
		q.Solve(moved, flat(h), g, lower, upper)
		floats.Sub(moved, x)
		floats.Scale(1/nudge, moved)
		if !floats.EqualApprox(gain, moved, 1e-3) {
			t.Fatalf("trial %d has the gain %g; want %g", trial, gain, moved)
		}
	}
}

func TestBoxQPDeclinesWhatItCannotSolveAndDoesNotAllocate(t *testing.T) {
	q, x, lower, upper := NewBoxQP(2), []float64{0, 0}, []float64{-1, -1}, []float64{1, 1}
	if q.Solve(x, []float64{1, 2, 2, 1}, []float64{1, 0}, lower, upper) {
		t.Error("it solved an indefinite problem")
	}
	h, g := []float64{2, 1, 1, 2}, []float64{9, -1}
	if q.Solve(x, h, []float64{math.NaN(), 0}, lower, upper) {
		t.Error("it solved a problem that is not a number")
	}
	if count := testing.AllocsPerRun(10, func() { q.Solve(x, h, g, lower, upper) }); count > 0 {
		t.Errorf("it allocates %g times", count)
	}
}
