package tune

import (
	"context"
	"math"
)

// reconsiderGoal gives up a steady state if staying in motion proves cheaper.
func (t *tuner) reconsiderGoal(ctx context.Context, c *candidate) error {
	if len(t.steady.Points) == 0 || t.steady.Certain(t.task) {
		return nil
	}
	free := *c
	free.handover = 0
	if err := t.try(ctx, &free); err != nil {
		return err
	}
	excess := t.steady.Rate - t.task.LeastCost
	if free.paths.Quantile(0.5, endRate) < t.steady.Rate-motionSaving*excess && free.paths.Settled() < lostShare {
		moving := *t.steady
		moving.Points, moving.Rate, moving.Threshold = nil, t.task.LeastCost, t.steady.Rate
		t.steady = &moving
		return t.try(ctx, c)
	}
	return nil
}

// settleMotion says what counts as settled where the goal is a motion: a cost close to that of the better runs.
func (t *tuner) settleMotion(c *candidate) {
	if len(c.Goal.Points) > 0 || t.task.Spec.Finished != nil {
		return
	}
	if rate := c.paths.Quantile(betterShare, endRate); !math.IsInf(rate, 0) {
		c.Goal.Rate = rate
		spread := motionSpread * (c.paths.Quantile(0.5, endRate) - t.task.LeastCost)
		c.Goal.Threshold = rate + min(spread+motionSlack*t.task.CostScale, mostMotionSlack*t.task.CostScale)
	}
}
