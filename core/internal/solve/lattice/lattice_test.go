package lattice

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

// randomValue returns random values on unevenly spaced axes.
func randomValue(t *rapid.T) (*Value, *rand.Rand) {
	random, v := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), &Value{}
	for range rapid.IntRange(1, 5).Draw(t, "axes") {
		knots := Spread(problem.Interval{Low: -1, High: 1}, 0, 3+random.IntN(4), func(x float64) float64 {
			return 2 + x
		})
		v.Axes = append(v.Axes, Axis{Knots: knots})
	}
	for range int(Centres(v.Axes)) {
		v.Data = append(v.Data, random.Float32())
	}
	if err := v.Prepare(); err != nil {
		t.Fatal(err)
	}
	return v, random
}

func randomState(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for d := range x {
		x[d] = 1.98*random.Float64() - 0.99
	}
	return x
}

// laplaceWeight is a centre's weight in the interpolant of exp(−|x − x′|/σ), which is Markov.
func laplaceWeight(knots []float64, centre, x float64) float64 {
	const sigma = 1e4
	for k := range knots[1:] {
		low, high := knots[k], knots[k+1]
		switch {
		case x < low || x >= high:
		case centre == low:
			return math.Sinh((high-x)/sigma) / math.Sinh((high-low)/sigma)
		case centre == high:
			return math.Sinh((x-low)/sigma) / math.Sinh((high-low)/sigma)
		}
	}
	return 0
}

func TestAtIsTheLaplaceKernelsInterpolant(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v, random := randomValue(t)
		x, centre, want := randomState(random, len(v.Axes)), make([]float64, len(v.Axes)), 0.0
		for i, value := range v.Data {
			v.centre(centre, i)
			term := float64(value)
			for d, axis := range v.Axes {
				term *= laplaceWeight(axis.Knots, centre[d], x[d])
			}
			want += term
		}
		if got := v.At(x); math.Abs(got-want) > 1e-6 || got != v.Reader().At(x) {
			t.Fatalf("At(%g) = %g; want %g", x, got, want)
		}
	})
}

func TestSmoothDerivativesMatchDifferences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v, random := randomValue(t)
		n, r := len(v.Axes), v.Reader()
		x, gradient, hessian := randomState(random, n), make([]float64, n), make([]float64, n*n)
		r.Smooth(gradient, hessian, x)
		settings := &fd.Settings{Formula: fd.Central, Step: 1e-8}
		want := fd.Gradient(nil, func(x []float64) float64 { return r.Smooth(nil, nil, x) }, x, settings)
		wantRow := fd.Gradient(nil, func(x []float64) float64 {
			slope := make([]float64, n)
			r.Smooth(slope, make([]float64, n*n), x)
			return slope[0]
		}, x, settings)
		if !floats.EqualApprox(gradient, want, 1e-5) || !floats.EqualApprox(hessian[:n], wantRow, 1e-4) {
			t.Fatalf("the gradient is %g and the Hessian starts %g; want %g and %g", gradient, hessian[:n], want, wantRow)
		}
	})
}

func TestVectorCodeMatchesItsPlainTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v, random := randomValue(t)
		n, levels, count := len(v.Axes), 2+random.IntN(6), (1+random.IntN(4))*lanes
		cells, fractions := make([]int32, count*levels), make([]uint16, count*levels*(n+1))
		for k := range cells {
			cells[k] = random.Int32N(int32(len(v.Data) - v.pairs[len(v.pairs)-1] - 1))
		}
		for k := range fractions {
			fractions[k] = uint16(random.Uint32())
			if k/lanes%(n+1) == n {
				fractions[k] = uint16(math.Float32bits(random.Float32()) >> 16)
			}
		}
		var edges []edge
		for level := range int32(levels - 1) {
			curvature := random.Float32() + 0.01
			edges = append(edges, edge{
				level * lanes, (level + 1) * lanes, random.Float32(), random.Float32() - 0.5, curvature,
				-0.5 / curvature,
			})
		}
		var ends, least [2][]float32
		for k := range 2 {
			ends[k], least[k] = make([]float32, len(cells)), make([]float32, count)
		}
		scratch := make([]float32, len(v.pairs)*lanes)
		interpolate(ends[0], v.Data, cells, fractions, v.pairs, n, 0.9, scratch)
		interpolatePlain(ends[1], v.Data, cells, fractions, v.pairs, n, 0.9, scratch)
		minimise(least[0], ends[0], ends[0], edges, levels, -0.25)
		minimisePlain(least[1], ends[0], ends[0], edges, levels, -0.25)
		if diff := cmp.Diff([][]float32{ends[1], least[1]}, [][]float32{ends[0], least[0]},
			cmpopts.EquateApprox(0, 1e-5)); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestJumpsHaveBrownianMoments(t *testing.T) {
	axis := Axis{
		Knots: Spread(problem.Interval{Low: -4, High: 4}, 0, 41, func(x float64) float64 { return 1 / (1 + x*x) }),
	}
	for _, variance := range []float64{1e-4, 0.01, 0.3} {
		for k, j := range axis.jumps(variance)[5:36] {
			down, up := axis.Knots[j.down]-axis.Knots[k+5], axis.Knots[j.up]-axis.Knots[k+5]
			mean := float64(j.downChance)*down + float64(j.upChance)*up
			spread := float64(j.downChance)*down*down + float64(j.upChance)*up*up
			if math.Abs(mean) > 1e-6 || math.Abs(spread/variance-1) > 1e-5 || j.downChance+j.upChance > 1 {
				t.Errorf("at knot %d the jump %+v has mean %g and variance %g; want 0 and %g", k+5, j, mean, spread, variance)
			}
		}
	}
}

func TestTheSmoothGradientIsContinuousOnUnevenKnots(t *testing.T) {
	for _, periodic := range []bool{false, true} {
		knots := []float64{0, 0.3, 1.5, 2, 4.5, 2 * math.Pi}
		v := &Value{Axes: []Axis{{Knots: knots, Periodic: periodic}}, Data: []float32{1, 3, 0, 2, 5, 1}}
		if err := v.Prepare(); err != nil {
			t.Fatal(err)
		}
		largestJump := func() (jump float64) {
			r, before, after, hessian := v.Reader(), []float64{0}, []float64{0}, []float64{0}
			for k, knot := range knots[1:] {
				for _, x := range []float64{(knots[k] + knot) / 2, knot} {
					if x < 2*math.Pi || periodic {
						gap := r.Smooth(before, hessian, []float64{x - 1e-9})
						gap -= r.Smooth(after, hessian, []float64{x + 1e-9})
						jump = max(jump, math.Abs(gap), math.Abs(after[0]-before[0]))
					}
				}
			}
			return jump
		}
		if jump := largestJump(); jump > 1e-6 {
			t.Errorf("the value or its gradient jumps by %g", jump)
		}
	}
}

func TestAPlaneIsReadExactlyEvenPastAnOpenEnd(t *testing.T) {
	knots := []float64{0, 0.25, 1.5, 2}
	v := &Value{Axes: []Axis{{Knots: knots, Charge: 100, Open: [2]bool{false, true}}}, Data: []float32{0, 0.5, 3, 4}}
	if err := v.Prepare(); err != nil {
		t.Fatal(err)
	}
	for x, want := range map[float64]float64{-0.1: 10, 0.05: 0.1, 0.3: 0.6, 1.4: 2.8, 1.9: 3.8, 2.4: 4.8, 2.6: 15} {
		at, smooth := v.At([]float64{x}), v.Reader().Smooth(nil, nil, []float64{x})
		if math.Abs(at-want) > 1e-9 || math.Abs(smooth-want) > 1e-9 {
			t.Errorf("V(%g) is %g, and smoothed %g; want %g", x, at, smooth, want)
		}
	}
}

func TestTheResidualSeesEveryCentre(t *testing.T) {
	const centres = 7 * 7 * 100
	for _, changed := range []int{0, 3, centres - 1} {
		s := &solver{
			task: &plant.Task{Scales: plant.Scales{CostScale: 1}}, Tau: 1, centres: centres,
			now: make([]float32, centres), next: make([]float32, centres),
		}
		s.now[changed] = -centres
		if residual, _, _ := s.measure(t.Context(), false); residual != 1 {
			t.Errorf("a change at centre %d gives a residual of %g; want 1", changed, residual)
		}
	}
}

func TestAPackedValueIsSmallAndReadsBackAsRounded(t *testing.T) {
	even := Axis{Knots: Spread(problem.Interval{Low: -1, High: 1}, 0, 81, func(float64) float64 { return 1 })}
	v, x := &Value{Axes: []Axis{even, even, even}, Data: make([]float32, 81*81*81)}, make([]float64, 3)
	for i := range v.Data {
		v.centre(x, i)
		v.Data[i] = float32(floats.Dot(x, x) + math.Abs(x[1]-x[2]) - 0.01)
	}
	exact := slices.Clone(v.Data)
	v.Pack()
	read := &Value{Axes: v.Axes, Dropped: v.Dropped, Packed: v.Packed}
	if err := read.Prepare(); err != nil || !slices.Equal(read.Data, v.Data) || len(v.Packed) > len(v.Data) {
		t.Fatalf("%d centres take %d bytes, and reading them gives %v", len(v.Data), len(v.Packed), err)
	}
	for i, value := range exact {
		if math.Abs(float64(v.Data[i]-value)) > 1e-4*math.Abs(float64(value)) {
			t.Fatalf("%g became %g", value, v.Data[i])
		}
	}
	for _, damaged := range []*Value{
		{Axes: v.Axes, Dropped: v.Dropped, Packed: v.Packed[:len(v.Packed)-9]},
		{Axes: v.Axes[:2], Dropped: v.Dropped, Packed: v.Packed},
		{Axes: slices.Repeat(v.Axes, 3), Dropped: v.Dropped, Packed: v.Packed},
		{Axes: []Axis{{}}, Dropped: v.Dropped, Packed: v.Packed},
		{Axes: v.Axes, Dropped: 99, Packed: v.Packed},
	} {
		if damaged.Prepare() == nil {
			t.Errorf("a damaged value of %d axes is accepted", len(damaged.Axes))
		}
	}
}
