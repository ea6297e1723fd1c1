package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testslow"
)

// heldRiccati iterates the Riccati recursion of ẋ = Ax + Bu, with u held over each period and a cost of xᵀQx + r‖u‖².
func heldRiccati(a, b, q *mat.Dense, r, period float64) (value, gain *mat.Dense) {
	n, m := b.Dims()
	joined, step := mat.NewDense(n+m, n+m, nil), new(mat.Dense)
	joined.Slice(0, n, 0, n+m).(*mat.Dense).Augment(a, b)
	joined.Scale(period, joined)
	step.Exp(joined)
	next := step.Slice(0, n, 0, n+m)
	value, gain = mat.NewDense(n, n, nil), new(mat.Dense)
	for range 5000 {
		var total, saved, stage mat.Dense
		total.Product(next.T(), value, next)
		for j := n; j < n+m; j++ {
			total.Set(j, j, total.At(j, j)+period*r)
		}
		_ = gain.Solve(total.Slice(n, n+m, n, n+m), total.Slice(n, n+m, 0, n))
		saved.Mul(total.Slice(0, n, n, n+m), gain)
		stage.Scale(period, q)
		value.Sub(total.Slice(0, n, 0, n), &saved)
		value.Add(value, &stage)
		value.Add(value, mat.DenseCopyOf(value.T()))
		value.Scale(0.5, value)
	}
	return value, gain
}

// randomLinear draws systems until the Riccati value is modest, which means that every mode can be steered.
func randomLinear(random *rand.Rand, n, m int) (text string, gain *mat.Dense) {
	for {
		a, b, q := mat.NewDense(n, n, nil), mat.NewDense(n, m, nil), mat.NewDense(n, n, nil)
		var states, inputs, squares, equations []string
		for j := range m {
			inputs = append(inputs, fmt.Sprintf("{name: u%d, weight: 0.5}", j))
		}
		for i := range n {
			var terms []string
			for k := range n {
				a.Set(i, k, random.NormFloat64()*0.7)
				terms = append(terms, fmt.Sprintf("(%v)*x%d", a.At(i, k), k))
			}
			for j := range m {
				b.Set(i, j, random.NormFloat64())
				terms = append(terms, fmt.Sprintf("(%v)*u%d", b.At(i, j), j))
			}
			q.Set(i, i, 1)
			states, squares = append(states, fmt.Sprintf("{name: x%d, range: [-2, 2]}", i)), append(squares, fmt.Sprintf("x%d^2", i))
			equations = append(equations, strings.Join(terms, " + "))
		}
		if value, gain := heldRiccati(a, b, q, 0.5, 0.02); value.Trace() < 3*float64(n) {
			return fmt.Sprintf("states: [%s]\ninputs: [%s]\ncost: %s\nperiod: 0.02\nsystem: {equations: [%s]}\n",
				strings.Join(states, ", "), strings.Join(inputs, ", "), strings.Join(squares, " + "),
				strings.Join(equations, ", ")), gain
		}
	}
}

// gainError returns the policy's root-mean-square distance from −Kx in the middle of the box, relative to Kx.
func gainError(t *testing.T, policy *core.Policy, gain *mat.Dense, random *rand.Rand) float64 {
	m, n := gain.Dims()
	var miss, size float64
	controller, x, u, want := policy.Controller(), make([]float64, n), make([]float64, m), mat.NewVecDense(m, nil)
	for range 200 {
		for i := range x {
			x[i] = 1.6*random.Float64() - 0.8
		}
		controller.Reset()
		if err := controller.Act(u, x); err != nil {
			t.Fatal(err)
		}
		want.MulVec(gain, mat.NewVecDense(n, x))
		for j := range u {
			miss, size = math.Hypot(miss, u[j]+want.AtVec(j)), math.Hypot(size, want.AtVec(j))
		}
	}
	return miss / size
}

// excessCost returns the share by which a policy's runs cost more than those of u = −Kx, the optimum.
func excessCost(t *testing.T, policy *core.Policy, gain *mat.Dense, random *rand.Rand) float64 {
	const runs, periods, period = 20, 400, 0.02
	m, n := gain.Dims()
	system, controller := systemOf(t, policy.Problem()), policy.Controller()
	run := func(start []float64, act func(u, x []float64)) (cost float64) {
		x, u := slices.Clone(start), make([]float64, m)
		for range periods {
			act(u, x)
			cost += period * (floats.Dot(x, x) + 0.5*floats.Dot(u, u))
			advance(system, x, u, period, period)
		}
		return cost
	}
	var ours, optimum float64
	for range runs {
		start := make([]float64, n)
		for i := range start {
			start[i] = 1.6*random.Float64() - 0.8
		}
		controller.Reset()
		ours += run(start, func(u, x []float64) { _ = controller.Act(u, x) })
		optimum += run(start, func(u, x []float64) {
			mat.NewVecDense(m, u).MulVec(gain, mat.NewVecDense(n, x))
			floats.Scale(-1, u)
		})
	}
	return ours/optimum - 1
}

func TestTheLatticeAgreesWithRiccati(t *testing.T) {
	testslow.SkipIfShort(t)
	for n := 1; n <= 3; n++ {
		for m := 1; m <= 2; m++ {
			t.Run(fmt.Sprintf("%d states, %d inputs", n, m), func(t *testing.T) {
				text, gain := randomLinear(rand.New(rand.NewPCG(uint64(n), uint64(m))), n, m)
				costTolerance := 0.005
				if n == 3 { // So small a budget leaves few centres along each axis.
					costTolerance = 0.05
				}
				for _, c := range []struct {
					solver, what string
					measure      func(*testing.T, *core.Policy, *mat.Dense, *rand.Rand) float64
					tolerance    float64
				}{
					// On a linear system LQR takes over nearly everywhere, so the first tests LQR alone.
					{"seconds: 0.3", "gain", gainError, 0.005},
					{"seconds: 1, handover: off", "cost", excessCost, costTolerance},
					{"seconds: 1, handover: off, lookahead: off", "gain", gainError, 0.06 * float64(n)},
				} {
					// With no LQR, a lattice may stop short of the goal, and be refused.
					policy, err := tryLearning(t, text+"solver: {"+c.solver+"}")
					if policy == nil {
						t.Fatal(err)
					} else if strings.Contains(c.solver, "handover") && summary.Of(policy).Goal.Handover != 0 {
						t.Fatalf("with %s, LQR still acts", c.solver)
					}
					miss := c.measure(t, policy, gain, rand.New(rand.NewPCG(1, 1)))
					t.Logf("%s: the %s is %.2f%% off", c.solver, c.what, 100*miss)
					if !(math.Abs(miss) <= c.tolerance) {
						t.Errorf("with %s the %s is %.3g from Riccati's; want at most %g", c.solver, c.what, miss, c.tolerance)
					}
				}
			})
		}
	}
}

func TestNoisyRunsCostWhatRiccatiSays(t *testing.T) {
	testslow.SkipIfShort(t)
	const epsilon, duration = 0.2, 20
	value, _ := heldRiccati(mat.NewDense(2, 2, []float64{0, 1, 1, 0}), mat.NewDense(2, 1, []float64{0, 1}),
		mat.NewDense(2, 2, []float64{2, 0, 0, 0.5}), 0.5, 0.02)
	want := 2 * epsilon * value.At(1, 1)
	starts := make([][]float64, 200)
	for k := range starts {
		starts[k] = []float64{1e-9 * float64(k), 0} // Each start has its own noise.
	}
	for _, solver := range []string{"{}", "{handover: off, lookahead: off}"} {
		cost, _ := runAll(t, mustLearn(t, paramsText(t, "examples/buffeted_mass.yaml")+"solver: "+solver), starts)
		// From rest, runs are spared the value of the state in which they end.
		if rate := cost / duration; rate < 0.92*want || rate > 1.02*want {
			t.Errorf("with solver: %s runs cost %.4g a second; want %.4g", solver, rate, want)
		}
	}
}

func TestNoiseShapesTheValueFunction(t *testing.T) {
	// V = x⁴/4 solves ρ = q − V′²/4 + εV″ with q = x⁶/4 − 3εx², so u = −x³/2.
	policy, err := tryLearning(t, `
states: [{name: x, range: [-3, 3], noise: 0.5}]
inputs: [{name: u, weight: 1}]
cost: x^6/4 - 1.5*x^2
period: 0.01
system: {equations: [u]}
solver: {handover: off, lookahead: off}`)
	if policy == nil {
		t.Fatal(err)
	}
	for _, x := range []float64{-1.5, -1, -0.5, 0.3, 0.8, 1.3} {
		u := []float64{0}
		if err := policy.Controller().Act(u, []float64{x}); err != nil || math.Abs(u[0]+x*x*x/2) > 0.06 {
			t.Errorf("u(%g) = %.3g, %v; want %.3g", x, u[0], err, -x*x*x/2)
		}
	}
}
