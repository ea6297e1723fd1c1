package audit

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/internal/base/parallel"
)

func (a *audit) judgeChatter() {
	runs := filter(a.runs, (*run).settled)
	for j, input := range a.Task.Spec.Inputs {
		chatters := func(r *run) bool {
			return r.reversals[j] >= chatterCount && float64(r.reversals[j]) >= chatterShare*float64(r.periods)
		}
		if share(runs, chatters) > 1-leastSettled {
			a.warn("%s chatters in %d of %d runs: it jumps by over %.0f%% of its span and straight back, which wears a motor; give it a rate_weight, or raise its weight",
				input.Name, count(runs, chatters), len(runs), 100*chatterJump)
		}
	}
}

// judgeOptimality polishes a few runs. That finds the best path near each, so the gap is a lower bound.
func (a *audit) judgeOptimality(ctx context.Context) error {
	if a.Task.Noisy() || len(a.Goal.Points) == 0 {
		return nil // A run is then no path that an optimiser could follow, or it has no end.
	}
	periods := 0
	runs := filter(a.runs, func(r *run) bool {
		if !r.traced || !r.settled() || r.periods > mostTraced || periods > polishedPeriods {
			return false
		}
		periods += r.periods
		return true
	})
	costs := make([]ilqr.Polished, len(runs))
	err := parallel.Each(ctx, len(runs), func(k int) {
		costs[k], _ = ilqr.Polish(ctx, a.Task, a.Goal, runs[k].states, runs[k].inputs) // A failure adds nothing.
	})
	var before, saved float64
	for _, cost := range costs {
		before, saved = before+math.Abs(cost.Before), saved+cost.Before-cost.After
	}
	if err != nil || !(before > 0) {
		return err
	}
	gap := saved / before
	a.summary.Check.Gap = &gap
	if gap > gapWarning {
		a.warn("the policy is not near the best: a trajectory optimiser saves %.0f%% of the cost of %d of its runs; %s, or narrow the ranges",
			100*gap, len(runs), a.finerSolve())
	}
	return nil
}
