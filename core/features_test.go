package core_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testrig"
	"github.com/khjb/khjb/internal/testing/testslow"
)

const cart = `
states:
  - {name: x, range: [-2, 2]}
  - {name: v, range: [-3, 3]}
inputs: [{name: u, limits: [-2, 2], weight: 0.01}]
cost: 10*x^2
period: 0.02
system: {equations: [v, u]}
run: {duration: 6}
solver: {seconds: 0.2}
`

// edited replaces pairs of strings in the cart's problem.
func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cart) }

func runOnce(t *testing.T, text string, start ...float64) *core.Outcome {
	t.Helper()
	_, outcomes := runAll(t, mustLearn(t, text), [][]float64{start})
	if !outcomes[0].Settled {
		t.Fatalf("the run from %g does not settle", start)
	}
	return outcomes[0]
}

func TestAStateStaysInsideItsLimits(t *testing.T) {
	fastest := func(o *core.Outcome) (speed float64) {
		for _, x := range o.States {
			speed = max(speed, math.Abs(x[1]))
		}
		return speed
	}
	free, limited := fastest(runOnce(t, cart, 1.5, 0)), fastest(runOnce(t, edited("range: [-3, 3]", "range: [-3, 3], limits: [-0.8, 0.8]"), 1.5, 0))
	if free < 1.5 || limited > 0.8 || limited < 0.796 {
		t.Errorf("the top speed is %.3g when free, and %.3g under a limit of 0.8", free, limited)
	}
}

func TestARateWeightRemovesJumps(t *testing.T) {
	largestJump := func(o *core.Outcome) (jump float64) {
		last := 0.0
		for _, u := range o.Inputs {
			jump, last = max(jump, math.Abs(u[0]-last)), u[0]
		}
		return jump
	}
	abrupt, smooth := largestJump(runOnce(t, cart, 1.5, 0)), largestJump(runOnce(t, edited("weight: 0.01", "weight: 0.01, rate_weight: 0.05"), 1.5, 0))
	if abrupt < 1.9 || smooth > 0.5 {
		t.Errorf("the largest jump of the input is %.3g without a rate weight, and %.3g with one", abrupt, smooth)
	}
}

func TestResumingCarriesOnFromTheLastInput(t *testing.T) {
	policy := mustLearn(t, edited("weight: 0.01", "weight: 0.01, rate_weight: 0.05"))
	_, outcomes := runAll(t, policy, [][]float64{{1.5, 0}})
	o, controller, u := outcomes[0], policy.Controller(), []float64{0}
	controller.Resume(o.Inputs[19])
	if err := controller.Act(u, o.States[20]); err != nil || math.Abs(u[0]-o.Inputs[20][0]) > 0.1 ||
		math.Abs(u[0]) < 1 {
		t.Errorf("the input is %.3g, %v; the unbroken run's is %.3g", u, err, o.Inputs[20])
	}
}

func TestAGoalRegionIsReachedInLeastTime(t *testing.T) {
	o := runOnce(t, edited("cost: 10*x^2", "cost: 1\nuntil: x >= 1", "weight: 0.01", "weight: 0.0001"), -1, 0)
	if want := math.Sqrt(2); math.Abs(o.Cost-want) > 0.03 { // 2 m at 2 m/s²
		t.Errorf("the run costs %.4g; want %.4g", o.Cost, want)
	}
}

func TestDiscountingMatchesItsClosedForm(t *testing.T) {
	// With ẋ = u, q = x², r = u² and a discount δ, the gain k solves k² + δk = 1.
	for _, solver := range []string{"{}", "{handover: off, lookahead: off}"} {
		policy := mustLearn(t, "states: [{name: x, range: [-2, 2]}]\ninputs: [{name: u, weight: 1}]\ncost: x^2\ndiscount: 1.5\nperiod: 0.005\nsystem: {equations: [u]}\nsolver: "+solver)
		if u := []float64{0}; policy.Controller().Act(u, []float64{1}) != nil || math.Abs(u[0]+0.5) > 0.015 {
			t.Errorf("with solver: %s u(1) = %.4g; want -0.5", solver, u[0])
		}
	}
}

func TestASampledSystemIsAMap(t *testing.T) {
	// x⁺ = 2x + u. As a flow it would grow by e, not by 2. A cheap input cancels the state in one step.
	o := runOnce(t, "states: [{name: x, range: [-2, 2]}]\ninputs: [{name: u, limits: [-5, 5], weight: 0.0001}]\ncost: x^2\nperiod: 1\nsystem: {equations: [x + u], sampled: true}", 1)
	if math.Abs(o.Inputs[0][0]+2) > 0.02 || math.Abs(o.States[1][0]) > 0.02 {
		t.Errorf("u = %.4g takes x from 1 to %.4g; want -2 and 0", o.Inputs[0][0], o.States[1][0])
	}
}

func TestThePlainPolicyCopesWithACoarsePeriod(t *testing.T) {
	testslow.SkipIfShort(t)
	// One step's input spans a dozen cells, and V is ragged between them.
	const coarse = `
states: [{name: a, periodic: true}, {name: w, range: [-9, 9]}]
inputs: [{name: u, limits: [-2, 2], weight: 0.001}]
cost: a^2 + 0.1*w^2
period: 0.05
system: {equations: [w + 0.05*(15*sin(a) + 3*u), 15*sin(a) + 3*u], sampled: true}
run: {duration: 10}
solver: `
	plain := mustLearn(t, coarse+"{lookahead: off}")
	cost, _ := runAll(t, plain, plain.Starts())
	planned, _ := runAll(t, mustLearn(t, coarse+"{lookahead: 2}"), plain.Starts())
	if cost > 1.02*planned {
		t.Errorf("the plain policy costs %.4g, and one that plans 2 s ahead %.4g", cost, planned)
	}
}

func TestACostWithACornerSettles(t *testing.T) {
	o := runOnce(t, edited("10*x^2", "abs(x - 0.5)"), -1, 1)
	if end := o.States[len(o.States)-1]; math.Abs(end[0]-0.5) > 0.01 {
		t.Errorf("the run ends at %.3g", end)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	metres := runOnce(t, cart, 1.5, 0)
	millimetres := runOnce(t, edited("range: [-2, 2]", "range: [-2000, 2000]", "10*x^2", "1e-5*x^2", "[v, u]", "[1000*v, u]"), 1500, 0)
	if math.Abs(metres.Cost/millimetres.Cost-1) > 1e-3 {
		t.Errorf("a run costs %.6g in metres, and %.6g in millimetres", metres.Cost, millimetres.Cost)
	}
}

func TestSamplesThatNobodyAskedForGiveAPolicy(t *testing.T) {
	testslow.SkipIfShort(t)
	p := testrig.Parse(t, pendulumText(t)+"solver: {seconds: 0.3}")
	system := systemOf(t, p)
	for name, inputs := range map[string]func(k float64) []float64{
		"two inputs a state": func(float64) []float64 { return []float64{0, 1} },
		"one input a state":  func(k float64) []float64 { return []float64{1.5 * math.Sin(k*k)} },
	} {
		var samples []core.Sample
		for k := 0.0; k < 300; k++ {
			for _, u := range inputs(k) {
				s := core.Sample{
					State: []float64{math.Remainder(2.4*k, 2*math.Pi), 12 * (k/150 - 1)}, Input: []float64{u},
					Derivative: make([]float64, 2),
				}
				_ = system.Derivative(s.Derivative, s.State, s.Input)
				samples = append(samples, s)
			}
		}
		policy, err := core.Learn(t.Context(), p, core.Observed(samples), nil)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if _, outcomes := runAll(t, policy, [][]float64{{math.Pi, 0}}); !outcomes[0].Settled {
			t.Errorf("%s: the pendulum does not come up", name)
		}
		slices.Reverse(samples)
		if again, _ := core.Learn(t.Context(), p, core.Observed(samples), nil); !slices.Equal(again.Bytes(),
			policy.Bytes()) {
			t.Errorf("%s: the order of the samples changes the policy", name)
		}
	}
}
