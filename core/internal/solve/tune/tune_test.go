package tune

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

const trolley = `
states: [{name: x, range: [-3, 3]}, {name: v, range: [-3, 3]}]
inputs: [{name: u, limits: [-2, 2], weight: 1}]
cost: (x - 0.5)^2 + v^2
period: 0.02
system: {equations: [v, u]}
`

func learn(t *testing.T, pairs ...string) *plant.Task {
	return testplant.Learn(t, strings.NewReplacer(pairs...).Replace(trolley))
}

func pose(t *testing.T, pairs ...string) (*plant.Task, *goal.Goal) {
	task := learn(t, pairs...)
	g, err := goal.Find(task)
	if err != nil {
		t.Fatal(err)
	}
	return task, g
}

func TestALayoutKeepsItsCountAndItsGoalAndStopsAtALimit(t *testing.T) {
	task, g := pose(t, "x, range: [-3, 3]", "x, range: [-3, 3], limits: [-9, 2]")
	shape := firstLayout(task, g)
	rapid.Check(t, func(t *rapid.T) {
		centres := rapid.Float64Range(100, 1e6).Draw(t, "centres")
		axes := shape.axes(task.Spec, shape.counts(task.Spec, centres, centres))
		x := axes[0]
		if made := lattice.Centres(axes); made > centres || made < 0.85*centres {
			t.Fatalf("%g centres became %g", centres, made)
		}
		end := x.Knots[len(x.Knots)-1]
		if x.Knots[0] != -3 || end >= 2 || end < 1.99 || x.Open != [2]bool{false, true} ||
			!slices.Contains(x.Knots, g.Points[0].State[0]) {
			t.Fatalf("the axis is %+v", x)
		}
	})
}

func TestTheFinestLatticeFitsBothBudgets(t *testing.T) {
	most := func(solver string) float64 {
		task, g := pose(t, "period", "solver: "+solver+"\nperiod")
		return (&tuner{task: task, steady: g}).finest(usualHorizon / task.Frequency)
	}
	if less, more := most("{seconds: 0.05}"), most("{seconds: 0.2}"); more < 2*less || more > 4*less {
		t.Errorf("four times the seconds buy %g centres in place of %g", more, less)
	}
	// A centre holds 13 flows of 10 bytes, and four values.
	if centres := most("{memory: 0.01}"); 146*centres > 1e7 || 146*centres < 7e6 {
		t.Errorf("10 MB buy %g centres", centres)
	}
}

func TestALookAheadIsCutToFitItsPeriodUnlessConstraintsNeedIt(t *testing.T) {
	for period, want := range map[string]string{"0.02": "whole", "4e-5": "cut", "1e-5": "none"} {
		task := learn(t, "0.02", period)
		got, plan := "none", usualPlan(task)
		if plan != nil {
			got = map[bool]string{true: "whole", false: "cut"}[plan.Steps == planSteps]
		}
		if got != want || plan != nil && !fits(task, plan) {
			t.Errorf("with a period of %s s, the plan is %+v; want it %s", period, plan, want)
		}
	}
	if task := learn(t, "0.02", "1e-5\nconstraints: [x < 2]"); usualPlan(task) == nil {
		t.Error("a constraint has no plan")
	}
}

func TestTheLatticeAloneApproachesRiccatisValue(t *testing.T) {
	task, g := pose(t, "period", "solver: {seconds: 0.2, handover: off, lookahead: off}\nperiod")
	s, err := solve(t.Context(), value.Problem{Task: task, Goal: g, Progress: func(string, int, int) {}})
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range [][]float64{{1, 0}, {-1, 0.5}, {0.3, 0.8}} {
		want := math.Sqrt(3)*(x[0]*x[0]+x[1]*x[1]) + 2*x[0]*x[1]
		got := s.Function.At([]float64{0.5 + x[0], x[1]}) - s.Function.At([]float64{0.5, 0})
		if math.Abs(got/want-1) > 0.04 {
			t.Errorf("V(%g) = %.4g; want %.4g", x, got, want)
		}
	}
}
