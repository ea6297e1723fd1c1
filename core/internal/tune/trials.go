package tune

import (
	"context"
	"math"
	"time"

	"github.com/khjb/khjb/core/internal/lookahead"
	"github.com/khjb/khjb/core/internal/rollout"
)

// chooseStarts mixes the problem's own starts with others, so that the policy stays global.
func (t *tuner) chooseStarts() [][]float64 {
	spec := t.task.Spec
	// A period of a run takes about a microsecond, and a dozen trials should take a tenth of the budget.
	count := int(max(12, min(96, seconds(spec)*1e4*spec.Period/(t.patience/2))))
	if len(spec.Run.Starts) == 0 {
		return rollout.Scattered(t.task, t.steady, count, 10)
	}
	starts := rollout.Starts(t.task, t.steady, count, 10)
	for k, x := range rollout.Scattered(t.task, t.steady, count/4, 11) {
		starts[count-1-k] = x
	}
	return starts
}

// try scores a candidate.
func (t *tuner) try(ctx context.Context, c *candidate) (err error) {
	c.Goal = t.steady.Scaled(c.handover)
	for i, choice := 0, t.task.Spec.Solver.Handover; i < len(c.Goal.Points) && (choice.Off || choice.Value > 0); i++ {
		if c.Goal.Points[i].Gain != nil {
			c.Goal.Points[i].Level = choice.Value
		}
	}
	trial := rollout.Trial{Task: t.task, Goal: c.Goal, Starts: t.starts, Duration: t.patience, Hasty: true}
	trial.NewActor = func() rollout.Actor { return c.Controller(true) }
	c.paths, err = trial.Run(ctx)
	c.score = c.paths.Score()
	return err
}

// beats reports whether c is better than another by more than a share of its score.
func (c *candidate) beats(other *candidate, margin float64) bool {
	return c.score < other.score-margin*math.Abs(other.score)
}

// chooseHandover tries other levels for LQR to take over at, as factors on the present one.
func (t *tuner) chooseHandover(ctx context.Context, best *candidate, factors ...float64) (*candidate, error) {
	if choice := t.task.Spec.Solver.Handover; choice.Off || choice.Value > 0 || len(t.steady.Points) == 0 || t.steady.Points[0].Level == 0 {
		return best, nil
	}
	first := *best
	if err := t.try(ctx, &first); err != nil { // Runs may have changed length since it was scored.
		return nil, err
	}
	best = &first
	for _, factor := range factors {
		c := first
		c.handover *= factor
		if err := t.try(ctx, &c); err != nil {
			return nil, err
		}
		trace("handover %.3g: %.5g settled %.2f", c.Goal.Points[0].Level, c.score, c.paths.Settled())
		if c.beats(best, 1e-4) && c.paths.Settled() >= best.paths.Settled() {
			best = &c
		}
	}
	return best, nil
}

// chooseLookahead turns the look-ahead on if it pays.
func (t *tuner) chooseLookahead(ctx context.Context, plain *candidate) (*candidate, error) {
	spec, choice := t.task.Spec, t.task.Spec.Solver.Lookahead
	if choice.Off || len(spec.Inputs) == 0 || spec.Finished != nil {
		return plain, nil
	}
	periods := func(span float64) int { return int(max(1, math.Round(span/t.task.Pace/spec.Period))) }
	settings := lookahead.Settings{Interval: periods(knob("INTERVAL", 0.04)), Steps: knobInt("STEPS", 30)}
	settings.Stride = int(max(1, math.Round(float64(periods(knob("STEP", 0.08)))/float64(settings.Interval))))
	if choice.Value > 0 {
		settings.Steps = int(max(2, min(lookahead.MaxSteps, math.Round(choice.Value/spec.Period/float64(settings.Interval*settings.Stride)))))
	}
	c := *plain
	c.Lookahead = &settings
	began := time.Now()
	if err := t.try(ctx, &c); err != nil {
		return nil, err
	}
	trace("lookahead %+v: %.5g settled %.2f in %v", settings, c.score, c.paths.Settled(), time.Since(began))
	if choice.Value == 0 && !c.beats(plain, 0.002) {
		return plain, nil
	}
	return t.chooseHandover(ctx, &c, 0.125)
}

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

func endRate(p *rollout.Path) float64 { return p.EndRate }
