package linalg

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// recur runs x ← sin(i + Ax + (Bx)²) for some steps, and returns the last Ax.
func recur(a, b *mat.Dense, steps int) []float64 {
	r := NewRecurrence(a, b)
	for range steps {
		r.Step(func(i int) float64 { return mix(i, r.Products[0][i], r.Products[1][i]) })
	}
	return r.Products[0]
}

func mix(i int, a, b float64) float64 { return math.Sin(float64(i)+a+b*b) / 100 }

func TestARecurrenceMatchesWholeProductsAtAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	rng := rand.New(rand.NewPCG(5, 0))
	for _, n := range []int{1, 3, stripRows, stripRows + 1, 70, 403, 901} {
		a, b := random(rng, n, n), random(rng, n, n)
		x, ax, bx := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for steps := 1; steps <= 5; steps++ {
			ax.MulVec(a, x)
			bx.MulVec(b, x)
			for i := range n {
				x.SetVec(i, mix(i, ax.AtVec(i), bx.AtVec(i)))
			}
			runtime.GOMAXPROCS(1)
			alone := recur(a, b, steps)
			if !floats.EqualApprox(alone, ax.RawVector().Data, 1e-12) {
				t.Fatalf("size %d differs from gonum's after %d steps", n, steps)
			}
			runtime.GOMAXPROCS(5)
			if !slices.Equal(recur(a, b, steps), alone) {
				t.Fatalf("size %d: one thread and five differ after %d steps", n, steps)
			}
		}
	}
}
