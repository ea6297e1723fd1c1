package tune

import (
	"context"
	"math"
	"time"

	"github.com/khjb/khjb/core/internal/lookahead"
	"github.com/khjb/khjb/core/internal/rollout"
)

const (
	// In units of 1/Pace: the time between plans, and a step of one.
	planInterval, planStep = 0.04, 0.08
	planSteps              = 30
	// trialShare of the budget goes to one trial with the look-ahead.
	trialShare = 0.04
)

// lookingAhead returns a plain candidate with the usual look-ahead, or nil if the problem has no use or no time for one.
func (t *tuner) lookingAhead(plain *candidate) *candidate {
	spec, choice := t.task.Spec, t.task.Spec.Solver.Lookahead
	periods := func(span float64) float64 { return max(1, math.Round(span/t.task.Pace/spec.Period)) }
	interval := periods(knob("INTERVAL", planInterval))
	step, steps := knob("STEP", planStep), knob("STEPS", planSteps)
	if len(spec.States) <= 2 { // Steps are cheap, and short ones can time a switch.
		step, steps = 0.6*step, 1.5*steps
	}
	stride := max(1, math.Round(periods(step)/interval))
	steps = min(steps, spec.Period/2/planSeconds(t.task)) // A re-plan must fit in a period.
	if choice.Value > 0 {
		stride = min(lookahead.MaxStride, max(stride, math.Ceil(choice.Value/spec.Period/interval/lookahead.MaxSteps)))
		steps = max(2, min(lookahead.MaxSteps, math.Round(choice.Value/spec.Period/interval/stride)))
	} else if choice.Off || steps < 8 {
		return nil
	}
	if len(spec.Inputs) == 0 || spec.Finished != nil {
		return nil
	}
	c := *plain
	c.Lookahead = &lookahead.Settings{Interval: int(interval), Stride: int(stride), Steps: int(steps)}
	moving := plain.paths.Quantile(0.5, func(p *rollout.Path) float64 { return min(p.Time, t.horizon) })
	perRun := moving / spec.Period / interval * steps * planSeconds(t.task)
	c.runs = int(max(8, min(float64(len(t.starts)), 2*trialShare*seconds(spec)/perRun)))
	return &c
}

// bestPaths returns runs like those of the finished policy. Where the plain policy is lost, they look ahead.
func (t *tuner) bestPaths(ctx context.Context, plain *candidate) (rollout.Paths, error) {
	c := t.lookingAhead(plain)
	if c == nil || plain.paths.Settled() > 0.9 && len(t.task.Spec.States) < 4 || hurried(t.task.Spec) && plain.paths.Settled() > 0.5 {
		return plain.paths, nil
	}
	c.runs = max(8, c.runs/2)
	began := time.Now()
	err := t.try(ctx, c)
	trace("  paths %d: %.5g settled %.2f in %v", c.runs, c.score, c.paths.Settled(), time.Since(began))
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
	trace("lookahead %+v on %d: %.5g settled %.2f", *best.Lookahead, best.runs, best.score, best.paths.Settled())
	given := t.task.Spec.Solver.Lookahead.Value > 0
	if rival := (candidate{score: plain.paths[:best.runs].Score()}); !given && (!best.beats(&rival, 0.002) || best.paths.Settled() < plain.paths[:best.runs].Settled()-0.1) {
		return plain, nil
	}
	if hurried(t.task.Spec) {
		return best, nil
	}
	for k := 0; k < 3 && !given && t.canTry(); k++ {
		c, longer := *best, *best.Lookahead
		longer.Stride += (longer.Stride + 1) / 2
		c.Lookahead = &longer
		if err := t.try(ctx, &c); err != nil {
			return nil, err
		}
		trace("lookahead %+v: %.5g settled %.2f", longer, c.score, c.paths.Settled())
		if !c.beats(best, 0.005) {
			break
		}
		best = &c
	}
	return t.climbHandover(ctx, best, 0.2)
}
