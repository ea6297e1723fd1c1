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
	if free.paths.Quantile(0.5, endRate) < t.steady.Rate-0.03*excess && free.paths.Settled() < 0.5 {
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
	if rate := c.paths.Quantile(0.25, endRate); !math.IsInf(rate, 0) {
		c.Goal.Rate = rate
		c.Goal.Threshold = rate + 0.5*(c.paths.Quantile(0.5, endRate)-t.task.LeastCost) + 0.005*t.task.CostScale
		c.Goal.Threshold = min(c.Goal.Threshold, rate+0.25*t.task.CostScale)
	}
}
