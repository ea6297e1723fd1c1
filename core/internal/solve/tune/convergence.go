package tune

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/act/rollout"
)

// compare returns the better of the best candidate so far and one on a finer lattice, and reports whether to stop
// there: whether the next solve, which would take so many seconds, is unlikely to repay them.
func (t *tuner) compare(
	ctx context.Context, best, fine *candidate, nextSeconds float64,
) (better *candidate, converged bool, err error) {
	// The score of a run that never ends depends on its length.
	if (t.task.Noisy() || !t.arrives()) && best.patience != fine.patience {
		best.patience = fine.patience
		if err := t.try(ctx, best); err != nil {
			return nil, false, err
		}
	}
	wait := max(1, nextSeconds)
	fine.agrees = change(paired(best, fine)) < leastChange*wait*wait
	if t.works(best) && best.beats(fine, leastChange) {
		return best, fine.agrees || wait > 1, nil
	}
	// Runs that leave the ranges on three lattices in a row are likely from starts that nothing could save.
	unsavable := best.agrees && fine.paths.Settled() > lostShare && !t.stalls(fine)
	return fine, fine.agrees && (t.works(fine) || unsavable), nil
}

// change returns the share of the cost by which runs from the same starts differ, apart from those that fail in both.
// Gains and losses both count: a few runs show that two lattices disagree sooner than they show which is better.
func change(before, after rollout.Runs) float64 {
	var changed, total float64
	for k, path := range after {
		if path.Settled || before[k].Settled {
			changed, total = changed+math.Abs(before[k].Score-path.Score), total+math.Abs(path.Score)
		}
	}
	return changed / max(total, math.SmallestNonzeroFloat64)
}

// works reports whether a candidate is likely to pass the check.
func (t *tuner) works(c *candidate) bool { return c.paths.Settled() >= workingShare && !t.stalls(c) }

// stalls reports whether any run fails without leaving the ranges. The check never excuses such a start.
func (t *tuner) stalls(c *candidate) bool {
	return c.paths.Share(func(p *rollout.Run) bool { return !p.Settled && !p.Left(t.task) }) > 0
}
