package kernel

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/khjb/khjb/internal/testing/testseed"
)

func TestApplyMatchesFiniteDifferences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 4).Draw(t, "states")
		vector := func(name string, low, high float64) []float64 {
			return rapid.SliceOfN(rapid.Float64Range(low, high), n, n).Draw(t, name)
		}
		k := Kernel{
			Shape:        rapid.SampledFrom([]Shape{RBF, Laplace}).Draw(t, "shape"),
			Lengthscales: vector("lengthscales", 0.5, 5),
			Periodic:     rapid.SliceOfN(rapid.Bool(), n, n).Draw(t, "periodic"),
		}
		x, centre := vector("x", 0.5, 2), k.Lift(nil, vector("centre", -2, 0))
		op := Operator{Identity: 0.7, Drift: vector("drift", -3, 3), Diffusion: vector("diffusion", 0, 2)}

		at := func(i int, shift float64) float64 {
			moved := slices.Clone(x)
			moved[i] += shift
			return k.Between(k.Lift(nil, moved), centre)
		}
		const h = 1e-4
		want := op.Identity * at(0, 0)
		for i := range x {
			want += op.Drift[i]*(at(i, h)-at(i, -h))/(2*h) + op.Diffusion[i]*(at(i, h)-2*at(i, 0)+at(i, -h))/(h*h)
		}
		got := make([]float64, 1)
		k.Apply(got, op, k.Lift(nil, x), centre)
		if math.Abs(got[0]-want) > 1e-5 {
			t.Fatalf("got %v, want %v", got[0], want)
		}
	})
}

func TestTheLaplacePeakHasNoSlopeAndANarrowRBFsCurvature(t *testing.T) {
	const sigma, epsilon, lifted = 25.0, 0.02, 3
	k := Kernel{Laplace, []float64{sigma, sigma}, []bool{true, false}}
	got := make([]float64, 1)
	op := Operator{Drift: []float64{3, -4}, Diffusion: []float64{epsilon, epsilon}}
	k.Apply(got, op, k.Lift(nil, []float64{math.Pi, 1}), k.Lift(nil, []float64{-math.Pi, 1}))
	if want := epsilon * -2 * lifted / math.Pow(sigma/100, 2); math.Abs(got[0]-want) > 1e-12 {
		t.Errorf("got %v, want %v", got[0], want)
	}
}
