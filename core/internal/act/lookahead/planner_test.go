package lookahead_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/act/lookahead"
	"github.com/khjb/khjb/core/internal/testing/testplant"
)

const doubleIntegrator = `
states: [{name: x, range: [-3, 3]}, {name: v, range: [-3, 3]}]
inputs: [{name: u, limits: [-2, 2], weight: 1}]
cost: x^2 + v^2
period: 0.01
system: {equations: [v, u]}`

// idleGuide proposes nothing, and values every state alike.
type idleGuide struct{ value float64 }

func (idleGuide) Propose(u, _ []float64, _ float64) { clear(u) }

func (idleGuide) Arrives([]float64) bool { return false }

func (g idleGuide) Terminal(gradient, hessian, _ []float64) float64 {
	clear(gradient)
	clear(hessian)
	return g.value
}

func TestALongPlanFindsTheRegulatorUnaided(t *testing.T) {
	planner := lookahead.New(testplant.Learn(t, doubleIntegrator),
		lookahead.Settings{Interval: 1, Stride: 3, Steps: 200}, idleGuide{})
	for _, x := range [][]float64{{1, 0}, {-0.5, 0.8}, {0.2, 0.3}, {2, 1.5}} {
		planner.Reset()
		u, want := []float64{0}, max(-2, -x[0]-math.Sqrt(3)*x[1])
		planner.Act(u, x) // The idle seed leaves the box, so one call is not enough.
		if !planner.Act(u, x) || math.Abs(u[0]-want) > 0.04 {
			t.Errorf("u(%g) = %.3g; want %.3g", x, u[0], want)
		}
	}
}

func TestAPlanThatIsNotFiniteIsDeclined(t *testing.T) {
	planner := lookahead.New(testplant.Learn(t, doubleIntegrator),
		lookahead.Settings{Interval: 1, Stride: 2, Steps: 10}, idleGuide{math.NaN()})
	if planner.Act([]float64{0}, []float64{1, 0}) {
		t.Error("the plan was used")
	}
}

func TestAnInputIsReleasedFromItsLimit(t *testing.T) {
	// Unbounded, a = 3 and b = −2 would be best, so both pass their limits. But with a at 1, b is best well inside.
	task := testplant.Learn(t, `
states: [{name: x, range: [-9, 9]}, {name: y, range: [-9, 9]}]
inputs: [{name: a, limits: [-1, 1], weight: 1e-4}, {name: b, limits: [-1, 1], weight: 1e-4}]
cost: (x - 1)^2 + 0.01*(y - 3)^2
period: 1
system: {equations: [a + b - x, a - y], sampled: true}`)
	act := func(version1 bool) []float64 {
		u := make([]float64, 2)
		settings := lookahead.Settings{Interval: 1, Stride: 1, Steps: 2, Version1: version1}
		lookahead.New(task, settings, idleGuide{}).Act(u, []float64{0, 0})
		return u
	}
	if u := act(false); !floats.EqualApprox(u, []float64{1, 0}, 1e-3) {
		t.Errorf("u = %.3g; want [1 0]", u)
	}
	if u := act(true); floats.EqualApprox(u, []float64{1, 0}, 0.1) {
		t.Errorf("u = %.3g, so version 1 no longer acts as it did", u)
	}
}

func TestAPlanBrakesInTimeForALimit(t *testing.T) {
	// The cost pulls the mass through the wall at x = 1. Full braking takes v²/4.
	task := testplant.Learn(t, strings.NewReplacer("x^2", "10*(x - 2)^2", "x, range: [-3, 3]",
		"x, range: [-3, 3], limits: [-inf, 1]").Replace(doubleIntegrator))
	planner := lookahead.New(task, lookahead.Settings{Interval: 2, Stride: 3, Steps: 40, Extra: 3}, idleGuide{})
	system := task.Plant(0)
	for _, x := range [][]float64{{-1, 0}, {0, 1.98}, {0.9, 0.6}, {-1.2, 2.9}} {
		planner.Reset()
		start, u, farthest := slices.Clone(x), []float64{0}, math.Inf(-1)
		for range 500 {
			planner.Act(u, x)
			_ = system.Advance(x, u)
			farthest = max(farthest, x[0])
		}
		if farthest > 1 || x[0] < 0.995 {
			t.Errorf("from %g, x reaches %.5f and ends at %.5f; want just under 1", start, farthest, x[0])
		}
	}
}
