package audit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/summary"
)

func (a *audit) judgeModel() {
	model := &a.summary.Model
	if model.Source == "logs" { // They are noisy, and their own fit judges them.
		return
	}
	worst := slices.Max(model.Errors)
	text := fmt.Sprintf("the model misses the motion of %s by %.0f%% on held-out samples; raise solver.samples, narrow the ranges, or keep them clear of contacts and stops",
		a.Task.Spec.States[slices.Index(model.Errors, worst)].Name, 100*worst)
	if worst > errorRefusal || worst > errorRefusalUntried && !a.onSystem {
		a.distrust("%s", text)
	} else if worst > errorWarning {
		a.warn("%s", text)
	}
}

// judgeGoal looks for a policy that is the best there is, and still not what was meant.
func (a *audit) judgeGoal() {
	t, g := a.Task, a.summary.Goal
	if g.Kind == summary.Region || len(t.Spec.Inputs) == 0 || g.Rate-t.LeastCost < 0.01*t.CostScale {
		return
	}
	cheapest := space.Describe(t.Spec, a.Goal.Cheapest)
	visited := share(a.counted(), func(r *run) bool { return r.leastLate-t.LeastCost < 0.01*t.CostScale }) >= 0.5
	input, needed := a.beyondLimit()
	switch {
	case input >= 0:
		in := t.Spec.Inputs[input]
		text := fmt.Sprintf("the cost is least at %s, and holding that takes %s = %.3g, beyond its limits [%g, %g]; widen them, or move the goal",
			cheapest, in.Name, needed, in.Limits.Low, in.Limits.High)
		if visited {
			a.warn("%s", text)
		} else {
			a.refuse("the policy never reaches its goal: %s", text)
		}
	case visited:
	case g.Rate-t.InputCost(g.Input)-t.LeastCost > 0.25*t.CostScale:
		advice := missingMotor(t, a.Goal)
		if advice == "" {
			advice = "lower the inputs' weights, or widen their limits"
		}
		a.refuse("the policy never reaches its goal: the cost is least at %s, and runs stay far from there; %s", cheapest, advice)
	case g.Kind == summary.Equilibrium && !a.Goal.Near(t.Spec, a.Goal.Cheapest):
		a.warn("the cost is least at %s, but the best steady state is %s; if the first can be held, a lower input weight brings them closer", cheapest, space.Describe(t.Spec, g.State))
	}
}

// beyondLimit returns an input that would have to pass its limits to hold the cheapest state, or -1.
func (a *audit) beyondLimit() (input int, needed float64) {
	u, holds := a.Task.Plant(0).Holding(a.Goal.Cheapest)
	for j := 0; j < len(u) && holds; j++ {
		if !a.Task.Spec.Inputs[j].Limits.Contains(u[j]) {
			return j, u[j]
		}
	}
	return -1, 0
}

func (a *audit) judgeRuns(ctx context.Context) error {
	if len(a.Task.Spec.Inputs) == 0 {
		return nil
	}
	a.nameUnsavable()
	failed := a.failed()
	if len(failed) == 0 && a.Works() {
		return nil
	}
	advice, err := a.advise(ctx)
	text := a.tally() + " on " + a.summary.Check.On
	if len(failed) > 0 && len(failed) < len(a.counted()) {
		text += ", and not the one from " + failed[0].describe(a.Task) // Required starts come first.
	}
	if a.Works() {
		a.warn("only %s; %s", text, advice)
	} else {
		a.refuse("the policy does not reach its goal: %s; %s", text, advice)
	}
	return err
}

func (a *audit) nameUnsavable() {
	const mostNamed = 3
	var names []string
	runs := filter(a.runs, func(r *run) bool { return r.origin != listed && r.unsavable() })
	for _, r := range runs[:min(len(runs), mostNamed)] {
		names = append(names, fmt.Sprintf("%s from (%s)", r.escape, space.Describe(a.Task.Spec, r.state)))
	}
	if len(runs) > mostNamed {
		names = append(names, fmt.Sprintf("and %d more that inspect --json lists", len(runs)-mostNamed))
	}
	if len(runs) > 0 {
		a.warn("%d of the starts are counted apart, because no input keeps %s; do not start the machine there",
			len(runs), strings.Join(names, ", "))
	}
}

func (a *audit) judgeRanges() {
	if worst := a.worstBreach(); worst.Share > 0 {
		a.warn("%s, from some starts; set the limit further in, or widen the inputs' limits", describeBreach(worst))
	}
	// Runs that fail may go anywhere, and say nothing about the ranges.
	runs := filter(a.runs, func(r *run) bool { return r.holds && !r.unsavable() })
	if len(runs) == 0 {
		runs = filter(a.runs, func(r *run) bool { return !r.lost })
	}
	for i, state := range a.Task.Spec.States {
		farthest, beyond := farthestOutside(a.Task, runs, i)
		if beyond > 0.002 && state.Limits.Contains(farthest) {
			a.warn("%s reaches %.3g; widen its range", state.Name, farthest)
		}
	}
}

// farthestOutside returns the value of a state that is furthest outside its range, and by what share of it.
func farthestOutside(t *plant.Task, runs []*run, i int) (farthest, beyond float64) {
	state := &t.Spec.States[i]
	for _, r := range runs {
		for _, value := range []float64{r.Low[i], r.High[i]} {
			if by := math.Abs(value-state.Range.Clip(value)) / state.Range.Width(); by > beyond && !state.Periodic {
				farthest, beyond = value, by
			}
		}
	}
	return farthest, beyond
}
