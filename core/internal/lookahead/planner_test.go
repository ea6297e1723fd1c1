package lookahead_test

import (
	"math"
	"testing"

	"github.com/khjb/khjb/core/internal/lookahead"
	"github.com/khjb/khjb/core/internal/testplant"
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
