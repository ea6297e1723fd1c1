package tune

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/lookahead"
	"github.com/khjb/khjb/core/internal/rollout"
)

const (
	// In units of 1/Pace: the time between plans, and a step of one.
	planInterval, planStep = 0.04, 0.08
	planSteps              = 26
	guideLevel             = 10 // in CostScale/Pace
	// trialShare of the budget goes to one trial with the look-ahead.
	trialShare = 0.04
)

// lookingAhead returns a plain candidate with the usual look-ahead, or nil if the problem has no use or no time for
// one.
func (t *tuner) lookingAhead(plain *candidate) *candidate {
	spec, choice := t.task.Spec, t.task.Spec.Solver.Lookahead
	periods := func(span float64) float64 { return max(1, math.Round(span/t.task.Pace/spec.Period)) }
	interval := periods(planInterval)
	step, steps := planStep, float64(planSteps)
	if len(spec.States) <= 2 { // Steps are cheap, and short ones can time a switch.
		step, steps = 0.6*step, 45
	}
	stride := max(1, math.Round(periods(step)/interval))
	if choice.Value > 0 {
		// A longer plan has both longer steps and more of them.
		stride = max(stride, math.Round(math.Sqrt(stride*choice.Value/spec.Period/interval/steps)))
		stride = min(lookahead.MaxStride, max(stride, math.Ceil(choice.Value/spec.Period/interval/lookahead.MaxSteps)))
		steps = max(2, min(lookahead.MaxSteps, math.Round(choice.Value/spec.Period/interval/stride)))
	} else {
		steps = min(steps, t.mostSteps())
		if choice.Off || steps < 8 {
			return nil
		}
	}
	if len(spec.Inputs) == 0 || spec.Finished != nil {
		return nil
	}
	c := *plain
	c.Lookahead = &lookahead.Settings{Interval: int(interval), Stride: int(stride), Steps: int(steps)}
	if len(spec.States) <= 2 || len(t.task.Constraints) > 0 {
		c.Lookahead.Extra = 3
	}
	// If the plain policy is lost, so is V near the goal. LQR's value is then the better guide, far past its basin.
	if plain.paths.Settled() < 0.5 && t.basin() > 0 {
		c.handover = max(c.handover, guideLevel*t.task.CostScale/t.task.Pace/t.basin())
	}
	moving := plain.paths.Quantile(0.5, func(p *rollout.Path) float64 { return min(p.Time, t.horizon) })
	perRun := moving / spec.Period / interval * steps * planSeconds(t.task)
	c.runs = int(max(8, min(float64(len(t.starts)), 2*trialShare*seconds(spec)/perRun)))
	return &c
}

// bestPaths returns runs like those of the finished policy. Where the plain policy is lost, they look ahead.
func (t *tuner) bestPaths(ctx context.Context, plain *candidate) (rollout.Paths, error) {
	c := t.lookingAhead(plain)
	if c == nil || plain.paths.Settled() > 0.9 && len(t.task.Spec.States) < 4 ||
		hurried(t.task.Spec) && plain.paths.Settled() > 0.5 {
		return plain.paths, nil
	}
	c.runs = max(8, c.runs/2)
	err := t.try(ctx, c)
	if c.score > plain.paths[:c.runs].Score() {
		return plain.paths, err
	}
	return c.paths, err
}

// chooseLookahead turns the look-ahead on if it pays, and lengthens it while that pays.
func (t *tuner) chooseLookahead(ctx context.Context, plain *candidate) (*candidate, error) {
	best := t.lookingAhead(plain)
	if best == nil {
		return plain, nil
	}
	if err := t.try(ctx, best); err != nil {
		return nil, err
	}
	given := t.task.Spec.Solver.Lookahead.Value > 0
	rival := candidate{score: plain.paths[:best.runs].Score()}
	margin := 0.002
	if len(t.task.Constraints) > 0 {
		margin = -0.01
	}
	if !given && (!best.beats(&rival, margin) || best.paths.Settled() < plain.paths[:best.runs].Settled()-0.1) {
		return plain, nil
	}
	if hurried(t.task.Spec) {
		return best, nil
	}
	if !given {
		var err error
		if best, err = t.lengthen(ctx, best, best.beats(&rival, 0.25)); err != nil {
			return nil, err
		}
	}
	return t.climbHandover(ctx, best, 0.2)
}

// lengthen tries longer plans. Where the usual one gains much, the value function
// is poor, and far longer ones are tried whatever the budget. More steps must repay their time.
func (t *tuner) lengthen(ctx context.Context, usual *candidate, gainsMuch bool) (*candidate, error) {
	best := usual
	for _, longer := range []struct {
		stride, steps, margin float64
		worthIt               func() bool
	}{
		{2, 1, 0.005, func() bool { return gainsMuch }},
		{2, 2, 0.015, func() bool { return gainsMuch }},
		{3, 3, 0.03, func() bool { return best.Lookahead.Steps > usual.Lookahead.Steps && t.canTry() }},
		{1.5, 1, 0.005, func() bool { return best == usual && t.canTry() }},
	} {
		c, settings := *usual, *usual.Lookahead
		settings.Stride, settings.Steps = int(math.Ceil(longer.stride*float64(settings.Stride))),
			int(longer.steps*float64(settings.Steps))
		c.Lookahead = &settings
		if !longer.worthIt() || float64(settings.Steps) > t.mostSteps() {
			continue
		}
		if err := t.try(ctx, &c); err != nil {
			return nil, err
		}
		if c.beats(best, longer.margin) {
			best = &c
		}
	}
	return best, nil
}

// mostSteps is the longest plan whose re-plan fits in half a period.
func (t *tuner) mostSteps() float64 {
	steps := min(lookahead.MaxSteps, t.task.Spec.Period/2/planSeconds(t.task))
	if len(t.task.Constraints) > 0 {
		return max(steps, 45)
	}
	return steps
}
