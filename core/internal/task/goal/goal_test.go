package goal_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/testing/testplant"
)

func find(t *testing.T, cost, equations string) *goal.Goal {
	t.Helper()
	g, err := goal.Find(testplant.Learn(t, "states: [{name: x, range: [-3, 3]}, {name: v, range: [-3, 3]}]\n"+
		"inputs: [{name: u, weight: 1}]\nperiod: 0.001\ncost: "+cost+"\nsystem: {equations: "+equations+"}"))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestTheDoubleIntegratorHasItsTextbookRegulator(t *testing.T) {
	r, root := find(t, "x^2 + v^2", "[v, u]").Points[0], math.Sqrt(3)
	if !floats.EqualApprox(r.Gain, []float64{1, root}, 2e-3) ||
		!floats.EqualApprox(r.Curvature, []float64{root, 1, 1, root}, 2e-3) {
		t.Errorf("the gain is %.4g, and the value %.4g", r.Gain, r.Curvature)
	}
}

func TestHoldingAgainstASpringTradesStateForInput(t *testing.T) {
	// At rest u = x, and 3(x − 2)² + x² is least at 1.5.
	g := find(t, "3*(x - 2)^2", "[v, u - x]")
	if r := g.Points[0]; len(g.Points) != 1 ||
		!floats.EqualApprox([]float64{r.State[0], r.State[1], r.Input[0], g.Rate}, []float64{1.5, 0, 1.5, 3}, 1e-4) {
		t.Errorf("the goal is %+v", g)
	}
}

func TestEquallyGoodGoalsAreAllKept(t *testing.T) {
	g := find(t, "(x^2 - 1)^2 + v^2", "[v, u]")
	if len(g.Points) != 2 || math.Abs(g.Points[0].State[0]*g.Points[1].State[0]+1) > 1e-4 {
		t.Errorf("the goal is %+v", g)
	}
}

func TestTheRegulatorsRegionStopsAtAConstraint(t *testing.T) {
	// The ellipse δᵀPδ = c reaches |v| = √(c·P⁻¹₂₂), and P⁻¹₂₂ = √3/2.
	for constraint, speed := range map[string]float64{"v < 0.5": 0.5, "v^2 < 0.25": 0.5, `"hypot(x + 0.5, v - 0.866) > 0.3"`: 0} {
		r := find(t, "x^2 + v^2\nconstraints: ["+constraint+"]", "[v, u]").Points[0]
		want := speed * speed * 2 / math.Sqrt(3)
		if speed == 0 {
			want = math.Inf(1)
			for angle := 0.0; angle < 7; angle += 0.01 {
				want = min(want, r.LevelAt([]float64{0.3*math.Cos(angle) - 0.5, 0.3*math.Sin(angle) + 0.866}))
			}
		}
		if r.Level > want || r.Level < 0.97*want || r.Ceiling != r.Level {
			t.Errorf("with %s the level is %.4g and the ceiling %.4g; want just under %.4g", constraint, r.Level, r.Ceiling, want)
		}
	}
}

func TestAGoalBeyondAConstraintRestsOnIt(t *testing.T) {
	// At rest u = x. Along the wall ∂V/∂v = −2u, from the input's own condition.
	r := find(t, "3*(x - 2)^2\nconstraints: [x < 1]", "[v, u - x]").Points[0]
	if r.State[0] > 1 || r.State[0] < 0.997 || math.Abs(r.Costate[1]+2) > 0.01 {
		t.Errorf("the goal is %+v", r)
	}
}
