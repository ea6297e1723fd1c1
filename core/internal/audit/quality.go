package audit

import (
	"context"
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

func (a *audit) judgeOptimality(ctx context.Context) error { return ctx.Err() }
