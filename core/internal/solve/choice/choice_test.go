package choice

import (
	"math"
	"slices"
	"testing"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/tune"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/summary"
)

const pendulum = `
states: [{name: a, periodic: true}, {name: w, range: [-10, 10]}]
inputs: [{name: u, limits: [-4, 4], weight: 0.05}]
cost: 10*(1 - cos(a)) + 0.2*w^2
period: 0.05
system: {equations: [w, 10*sin(a) + u]}
`

func TestPathsJoinOnlyALatticeThatNeedsThem(t *testing.T) {
	for settings, wins := range map[string]bool{"": false, "lattice: [9, 7], lookahead: off,": true} {
		task := testplant.Learn(t, pendulum+"solver: {"+settings+" seconds: 0.3}")
		g, err := goal.Find(task)
		if err != nil {
			t.Fatal(err)
		}
		p := value.Problem{Task: task, Goal: g, Progress: func(string, int, int) {}}
		holder, err := tune.Solver.Solve(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		winner, err := contest(t.Context(), p, holder)
		if err != nil || (winner != nil) != wins {
			t.Fatalf("with %q, the contest gives %v, %v", settings, winner, err)
		}
		if !wins {
			continue
		}
		if err := winner.Function.Prepare(task, winner.Goal); err != nil {
			t.Fatal(err)
		}
		hanging := []float64{math.Pi, 0}
		plant := task.Plant(0)
		loop := rollout.Loop{
			Costs: plant, Goal: g, Actor: winner.Function.Actor(true), Advance: plant.Advance, Duration: 8,
		}
		run, _ := loop.Run(t.Context(), hanging)
		if winner.Summary.Solver != summary.LatticeAndPaths || !run.Settled ||
			winner.Function.At(hanging) != holder.Function.At(hanging) {
			t.Errorf("%+v ends at %.3g", winner.Summary, run.State)
		}
	}
}

func TestOneBadStartIsEnough(t *testing.T) {
	held := slices.Repeat([]float64{100}, 48)
	costs := slices.Repeat([]float64{99.9}, 48)
	if beats(costs, held) {
		t.Error("a saving of 0.1% wins")
	}
	costs[7] = 55
	if !beats(costs, held) {
		t.Error("a saving of 45% from one start loses")
	}
}

func TestAStartPastSavingDoesNotHideTheGap(t *testing.T) {
	runs, found := make(rollout.Runs, 4), []float64{90, 90, math.Inf(1), math.Inf(1)}
	for k, score := range []float64{100, 100, 100, 1e5} {
		runs[k].Score, runs[k].Settled = score, score < 1e5
	}
	_, costs, promised := contested(runs, found)
	if !slices.Equal(promised, []float64{90, 90, 100}) || !beats(promised, costs) {
		t.Errorf("paths promise %g against %g", promised, costs)
	}
}
