package dense

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/kernel"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

func parse(t *testing.T, text string) *problem.Spec {
	t.Helper()
	spec, err := problem.Parse([]byte(text), "test.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// sampled evaluates a problem's equations on its grid.
func sampled(t testing.TB, spec *problem.Spec) []Sample {
	t.Helper()
	states, err := Grid(spec)
	if err != nil {
		t.Fatal(err)
	}
	var samples []Sample
	for _, x := range states {
		rates := func(hot int) (rates []float64) {
			point := append(slices.Clone(x), make([]float64, len(spec.Inputs)+1)...)
			point[len(x)+hot] = 1
			for _, rate := range spec.System.Rates {
				rates = append(rates, rate.Evaluator().Value(point[:len(point)-1]))
			}
			return rates
		}
		sample := Sample{State: x, Drift: rates(len(spec.Inputs)), Cost: spec.StateCost.Evaluator().Value(x)}
		for j := range spec.Inputs {
			column := rates(j)
			for i := range column {
				column[i] -= sample.Drift[i]
			}
			sample.Control = append(sample.Control, column)
		}
		samples = append(samples, sample)
	}
	return samples
}

func solveFirst(ctx context.Context, t *testing.T, text string) (*Solution, *problem.Spec, error) {
	spec := parse(t, text)
	samples := sampled(t, spec)
	solution, err := Solve(ctx, samples, spec.Inputs, Candidates(spec, samples)[0], func(int, float64) {})
	return solution, spec, err
}

func oscillator(settings string) string {
	return `
states: [{name: a, range: [-3, 3]}, {name: b, range: [-3, 3]}]
inputs: [{name: u, weight: 0.5}]
cost: b^2/2
period: 0.01
system: {equations: [b, -a - b*(1 - a^2)/2 + a*u]}
solver: {name: dense, ` + settings + "}"
}

func TestWithNoInputsTheGeneratorHasTheKnownSpectrum(t *testing.T) {
	for name, c := range map[string]struct {
		state, rate string
		want        []complex128
	}{
		"Ornstein–Uhlenbeck: −kθ":      {"range: [-4, 4]", "-1.5*x", []complex128{0, -1.5, -3, -4.5}},
		"drift on a circle: ikω − εk²": {"periodic: true", "2", []complex128{0, -0.5 + 2i, -0.5 - 2i, -2 + 4i, -4.5 + 6i}},
	} {
		spec := parse(t, fmt.Sprintf(`{states: [{name: x, %s}], cost: x^2, period: 0.01, noise: 0.5, system: {equations: [%s]},
 solver: {name: dense, grid: [60], kernel: rbf, lengthscale: 2, ridge: 1e-12}}`, c.state, c.rate))
		samples := sampled(t, spec)
		s := newScheme(samples, nil, Candidates(spec, samples)[0])
		gram, target := mat.NewDense(60, 60, nil), mat.NewDense(60, 60, nil)
		var generator mat.Dense
		if err := errors.Join(
			s.fill(t.Context(), s.shift(), identity, gram),
			s.fill(t.Context(), 0, func(x Sample) kernel.Operator {
				return kernel.Operator{Drift: x.Drift, Diffusion: s.Diffusion}
			}, target),
			generator.Solve(gram, target),
		); err != nil {
			t.Fatal(err)
		}
		var eigen mat.Eigen
		eigen.Factorize(&generator, mat.EigenNone)
		for _, want := range c.want {
			if !slices.ContainsFunc(eigen.Values(nil), func(got complex128) bool {
				return cmplx.Abs(got-want) < 0.01
			}) {
				t.Errorf("%s: no eigenvalue near %v in %.3f", name, want, eigen.Values(nil))
			}
		}
	}
}

func TestWithNoInputsTheValueIsTheExpectedDiscountedCost(t *testing.T) {
	// For dX = −X dt + √(2ε) dW, E X² = ε + (x² − ε)e^(−2t).
	const epsilon, discount = 0.3, 0.5
	solution, _, err := solveFirst(t.Context(), t, `{states: [{name: x, range: [-4, 4]}], cost: x^2, period: 0.01, noise: 0.3, discount: 0.5,
 system: {equations: [-x]}, solver: {name: dense, samples: 50, horizon: 30}}`)
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range []float64{-2, 0, 0.7, 3} {
		got, want := solution.At([]float64{x}), epsilon/discount+(x*x-epsilon)/(2+discount)
		if math.Abs(got-want) > 0.01 {
			t.Errorf("V(%v) = %v, want %v", x, got, want)
		}
	}
}

func TestDivergenceIsExplained(t *testing.T) {
	for settings, advice := range map[string]string{
		"lengthscale: 6.6, ridge: 1e-8": "raise solver.lengthscale",
		"lengthscale: 43, ridge: 1e-12": "solver.ridge",
		"lengthscale: 43, ridge: 1e-30": "singular to working precision; raise solver.ridge",
	} {
		solution, _, err := solveFirst(t.Context(), t, oscillator("grid: [12, 12], kernel: rbf, epsilon: 0.01, time_step: 0.01, horizon: 10, "+settings))
		if solution != nil || !errors.Is(err, ErrDiverged) || !strings.Contains(err.Error(), advice) {
			t.Errorf("%s: got %v", settings, err)
		}
	}
}

func TestGridRefusesWhatCannotBeSolved(t *testing.T) {
	for settings, want := range map[string]string{
		"samples: 100000":                "needs 239 GB for 99856 samples",
		"grid: [4000000000, 4000000000]": "use at most 9128 samples",
		"horizon: 10, time_step: 1e-9":   "lengthen it",
	} {
		if _, err := Grid(parse(t, oscillator(settings))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}

func TestCancellingIsNotDivergence(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	spec := parse(t, oscillator("grid: [5, 5]"))
	samples := sampled(t, spec)
	steps := 0
	_, err := Solve(ctx, samples, spec.Inputs, Candidates(spec, samples)[0], func(int, float64) { steps++; cancel() })
	if !errors.Is(err, context.Canceled) || errors.Is(err, ErrDiverged) || steps != 1 {
		t.Errorf("got %v after %d steps", err, steps)
	}
}

func TestActingIsClippedOrSmoothedAndDoesNotAllocate(t *testing.T) {
	solution, spec, err := solveFirst(t.Context(), t, oscillator("grid: [5, 5]"))
	if err != nil {
		t.Fatal(err)
	}
	u := make([]float64, 1)
	for _, c := range []struct {
		x              []float64
		clipped, limit float64
	}{{[]float64{2, 2}, -1, 1}, {[]float64{-2, 2}, 2, 2}} {
		solution.Arctan = false
		solution.Act(u, c.x, spec.Inputs)
		smoothed := 2 * c.limit / math.Pi * math.Atan(u[0])
		limited := []problem.Input{{Weight: 0.5, Limits: problem.Interval{Low: -1, High: 2}}}
		solution.Act(u, c.x, limited)
		if u[0] != c.clipped {
			t.Errorf("clipped at %v: got %v, want %v", c.x, u[0], c.clipped)
		}
		solution.Arctan = true
		solution.Act(u, c.x, limited)
		if math.Abs(u[0]-smoothed) > 1e-12 {
			t.Errorf("smoothed at %v: got %v, want %v", c.x, u[0], smoothed)
		}
		if n := testing.AllocsPerRun(10, func() { solution.Act(u, c.x, limited); solution.At(c.x) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	}
	fits := func(states, inputs int) bool {
		spec := &problem.Spec{States: make([]problem.State, states), Inputs: make([]problem.Input, inputs)}
		return solution.Prepare(&plant.Task{Spec: spec}, nil) == nil
	}
	if !fits(2, 1) || fits(3, 1) || fits(2, 2) {
		t.Error("Prepare does not tell the solution's own shape from others")
	}
}

// BenchmarkPendulum goes from samples to policy, as bench/peers/dense_numpy.py does, and logs the same inputs.
func BenchmarkPendulum(b *testing.B) {
	spec, err := problem.Load(testfiles.Repo("params/pendulum_paper.yaml"))
	if err != nil {
		b.Fatal(err)
	}
	samples := sampled(b, spec)
	var solution *Solution
	for b.Loop() {
		if solution, err = Solve(b.Context(), samples, spec.Inputs, Candidates(spec, samples)[0],
			func(int, float64) {}); err != nil {
			b.Fatal(err)
		}
	}
	inputs := make([]float64, 5)
	for k, x := range [][]float64{{0.01, 0}, {0.1, -0.35}, {-0.02, 0.15}, {3.1, 0.05}, {1, -4}} {
		solution.Act(inputs[k:k+1], x, spec.Inputs)
	}
	b.Log("inputs", inputs)
}
