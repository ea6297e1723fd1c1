package audit

import (
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/rollout"
	"github.com/khjb/khjb/internal/spec/summary"
)

func (a *audit) judgeModel() {
	worst := slices.Max(a.Model.Errors)
	name := a.task.Spec.States[slices.Index(a.Model.Errors, worst)].Name
	const text = "the model misses the motion of %s by %.0f%% on held-out samples; raise solver.samples, narrow the ranges, or keep them clear of contacts and stops"
	// Logs are noisy, and their own fit judges them.
	if a.Model.Source != "logs" && worst > errorRefusal {
		a.refuse(text, name, 100*worst)
	} else if a.Model.Source != "logs" && worst > errorWarning {
		a.warn(text, name, 100*worst)
	}
	a.judgeSupport()
}

// judgeGoal looks for a policy that is the best there is, and still not what was meant.
func (a *audit) judgeGoal() {
	t, cheapest := a.task, plant.Describe(a.task.Spec, a.goal.Cheapest)
	if a.Goal.Kind == summary.Region || len(t.Spec.Inputs) == 0 || a.goal.Rate-t.LeastCost < 0.01*t.CostScale {
		return
	}
	visited := a.paths.Quantile(0.5, func(p *rollout.Path) float64 { return p.LeastLate })-
		t.LeastCost < 0.01*t.CostScale
	if input, needed := a.beyondLimit(); input >= 0 {
		in := t.Spec.Inputs[input]
		text := fmt.Sprintf("the cost is least at %s, and holding that takes %s = %.3g, beyond its limits [%g, %g]; widen them, or move the goal",
			cheapest, in.Name, needed, in.Limits.Low, in.Limits.High)
		if visited {
			a.warn("%s", text)
		} else {
			a.refuse("the policy never reaches its goal: %s", text)
		}
	} else if input := t.InputCost(a.Goal.Input); !visited && a.goal.Rate-input-t.LeastCost > 0.25*t.CostScale {
		a.refuse("the policy never reaches its goal: the cost is least at %s, and runs stay far from there; lower the inputs' weights, widen their limits, or check that they move those states", cheapest)
	} else if !visited && a.Goal.Kind == summary.Equilibrium && !a.goal.Near(t.Spec, a.goal.Cheapest) {
		a.warn("the cost is least at %s, but the best steady state is %s; if the first can be held, a lower input weight brings them closer", cheapest, plant.Describe(t.Spec, a.Goal.State))
	}
}

// beyondLimit returns an input that would have to pass its limits to hold the cheapest state, or -1.
func (a *audit) beyondLimit() (input int, needed float64) {
	u, holds := a.task.Plant(0).Holding(a.goal.Cheapest)
	for j := 0; j < len(u) && holds; j++ {
		if !a.task.Spec.Inputs[j].Limits.Contains(u[j]) {
			return j, u[j]
		}
	}
	return -1, 0
}

func (a *audit) judgeRuns() {
	spec := a.task.Spec
	const fix = "raise solver.seconds for a finer solve, widen the inputs' limits, or lower their weights"
	switch {
	case len(spec.Inputs) == 0: // Nothing is commanded: the result is the expected cost.
	case a.Check.Settled < leastSettled:
		a.refuse("the policy does not reach its goal: %s; %s", a.tally(), fix)
	case a.Check.Settled < 1:
		failed := a.paths[slices.IndexFunc(a.paths, func(p rollout.Path) bool { return !p.Settled })]
		a.warn("only %s, and not the one from %s; %s", a.tally(), plant.Describe(spec, failed.Start), fix)
	}
	late := a.paths.Share(func(p *rollout.Path) bool { return p.Settled && p.Arrival > spec.Run.Duration })
	if spec.Run.Duration > 0 && a.Goal.Kind != summary.Motion && late > 0.1 {
		a.warn("%.0f%% of runs settle only after run.duration, the last at %.3g s; lengthen it", 100*late, a.slowest())
	}
}

func (a *audit) judgeRanges() {
	for i, state := range a.task.Spec.States {
		// Runs that fail may go anywhere, and say nothing about the ranges.
		low, high := math.Inf(1), math.Inf(-1)
		for _, path := range a.paths {
			if path.Settled || a.Check.Settled == 0 && !math.IsInf(path.Cost, 0) {
				low, high = min(low, path.Low[i]), max(high, path.High[i])
			}
		}
		farthest := high
		if state.Range.Low-low > high-state.Range.High {
			farthest = low
		}
		switch {
		case state.Periodic || low > high:
		case !state.Limits.Contains(low):
			a.warn("%s reaches %.3g, past its limit, from some starts; the inputs may be too weak to stop it there", state.Name, low)
		case !state.Limits.Contains(high):
			a.warn("%s reaches %.3g, past its limit, from some starts; the inputs may be too weak to stop it there", state.Name, high)
		case math.Abs(farthest-state.Range.Clip(farthest)) > 0.002*state.Range.Width():
			a.warn("%s reaches %.3g; widen its range", state.Name, farthest)
		}
	}
}
