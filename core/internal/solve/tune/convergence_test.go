package tune

import (
	"testing"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/value"
)

// solveAndScore returns the centres of a variant of the trolley's solution, and its score from starts of its own.
func solveAndScore(t *testing.T, pairs ...string) (centres int, score float64) {
	task, g := pose(t, pairs...)
	s, err := solve(t.Context(), value.Problem{Task: task, Goal: g, Progress: func(string, int, int) {}})
	if err != nil {
		t.Fatal(err)
	}
	paths, err := rollout.Trial{
		Task: task, Goal: s.Goal, NewActor: func() rollout.Actor { return s.Function.Actor(true) },
		Starts: rollout.Scattered(task, g, 40, 99), Duration: s.Patience, EndsAtGoal: true,
	}.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return s.Summary.Centres, paths.Score()
}

func TestWithoutABudgetItStopsWhereAFinerLatticeSavesNothing(t *testing.T) {
	few, early := solveAndScore(t)
	many, late := solveAndScore(t, "period", "solver: {seconds: 1}\nperiod")
	if 10*few > many || early > 1.002*late {
		t.Errorf("it stops at %d centres and a cost of %.5g; a budget gives %d and %.5g", few, early, many, late)
	}
}

func TestWithoutABudgetItGoesOnWhileTheCostFalls(t *testing.T) {
	// A weak pendulum must time its swings, and here no look-ahead mends what the lattice blurs.
	pendulum := func(solver string) (int, float64) {
		return solveAndScore(t, "x, range: [-3, 3]", "x, periodic: true", "v, range: [-3, 3]", "v, range: [-10, 10]",
			"(x - 0.5)^2", "60*(1 - cos(x))", "[v, u]}", "[v, 15*sin(x) + 2*u]}\nsolver: {lookahead: off"+solver+"}")
	}
	_, coarse := pendulum(", centres: 12000")
	if centres, chosen := pendulum(""); centres < 50_000 || chosen > 0.995*coarse {
		t.Errorf("it stops at %d centres and a cost of %.5g; 12,000 cost %.5g", centres, chosen, coarse)
	}
}

func TestLatticesThatAgreeAreNotEnoughWhileARunStalls(t *testing.T) {
	task, g := pose(t)
	runs := func(stalled int) *candidate {
		c := &candidate{paths: make(rollout.Runs, usualRuns), agrees: true}
		for k := range c.paths {
			c.paths[k].Score, c.paths[k].Settled = 1, k >= stalled
			c.paths[k].Low, c.paths[k].High = g.Centre(), g.Centre()
		}
		return c
	}
	for stalled, stops := range []bool{true, false} {
		_, converged, err := (&tuner{task: task, steady: g}).compare(t.Context(), runs(stalled), runs(stalled), 1)
		if err != nil || converged != stops {
			t.Errorf("with %d stalled runs, converged is %v, %v", stalled, converged, err)
		}
	}
}
