package tune

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/control"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// usualPlan returns the look-ahead that is asked for or else the usual one, or nil if there is no use or time for one.
func usualPlan(t *plant.Task) *control.Lookahead {
	spec, choice := t.Spec, t.Spec.Solver.Lookahead
	if len(spec.Inputs) == 0 || spec.Finished != nil || choice.Off {
		return nil
	}
	step, steps := planStep, float64(planSteps)
	if len(spec.States) <= fewStates {
		step, steps = shortPlanStep, shortPlanSteps
	} else if len(spec.States) <= searchStates && canSearch(spec) && choice.Value == 0 {
		steps = finePlanSteps
	}
	stride := max(1, math.Round(step/t.Frequency/spec.Period))
	if periods := choice.Value / spec.Period; periods > 0 {
		// A longer plan has both longer steps and more of them.
		stride = max(stride, math.Round(math.Sqrt(stride*periods/steps)), math.Ceil(periods/control.MaxSteps))
		steps = max(2, min(control.MaxSteps, math.Round(periods/stride)))
	}
	// Constraints need a plan, in time or not. Otherwise the plan is cut to fit.
	for ; steps >= leastPlanSteps || choice.Value > 0; steps-- {
		s := control.NewLookahead(t, int(stride), int(steps))
		if fits(t, s) || choice.Value > 0 || len(t.Constraints) > 0 {
			return s
		}
	}
	return nil
}

// fits reports whether every call is done in half a period.
func fits(t *plant.Task, s *control.Lookahead) bool { return 1e-9*float64(s.Work()) <= t.Spec.Period/2 }

// lookingAhead returns a plain candidate with the usual look-ahead, or nil if there is none.
func (t *tuner) lookingAhead(plain *candidate) *candidate {
	spec, c := t.task.Spec, *plain
	c.Lookahead = usualPlan(t.task)
	if c.Lookahead == nil {
		return nil
	}
	// If the plain policy is lost, so is V near the goal. LQR's value is then the better guide, far past its basin.
	if plain.paths.Settled() < lostShare && t.basin() > 0 {
		c.handover = max(c.handover, guideLevel*t.task.CostScale/t.task.Frequency/t.basin())
	}
	moving := plain.paths.Quantile(0.5, func(p *rollout.Path) float64 { return min(p.Time, t.horizon) })
	perRun := moving / spec.Period * periodSeconds(c.Lookahead)
	c.runs = int(max(leastPlannedRuns, min(float64(len(t.starts)), plannedTrialShare*seconds(spec)/perRun)))
	return &c
}

// bestPaths returns runs like those of the finished policy. Where the plain policy is lost, they look ahead.
func (t *tuner) bestPaths(ctx context.Context, plain *candidate) (rollout.Paths, error) {
	c := t.lookingAhead(plain)
	if c == nil || plain.paths.Settled() > workingShare && len(t.task.Spec.States) < 4 ||
		!canSearch(t.task.Spec) && plain.paths.Settled() > lostShare {
		return plain.paths, nil
	}
	c.runs = max(leastPlannedRuns, c.runs/2)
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
	margin := planSaving
	if len(t.task.Constraints) > 0 {
		margin = -planLoss
	}
	if !given && (!best.beats(&rival, margin) || best.paths.Settled() < plain.paths[:best.runs].Settled()-settledLoss) {
		return plain, nil
	}
	if !canSearch(t.task.Spec) {
		return best, nil
	}
	if !given {
		var err error
		best, err = t.lengthen(ctx, best, best.beats(&rival, poorValue))
		if err != nil {
			return nil, err
		}
	}
	return t.climbHandover(ctx, best, handoverFall)
}

// lengthen tries longer plans. Where the usual one gains much, the value function
// is poor, and far longer ones are tried whatever the budget. More steps must repay their time.
func (t *tuner) lengthen(ctx context.Context, usual *candidate, gainsMuch bool) (*candidate, error) {
	best := usual
	for _, longer := range []struct {
		stride, steps, margin float64 // times the usual, and the saving that is needed
		worthIt               func() bool
	}{
		{2, 1, 0.005, func() bool { return gainsMuch }},
		{2, 2, 0.015, func() bool { return gainsMuch }},
		{3, 3, 0.03, func() bool { return best.Lookahead.Steps > usual.Lookahead.Steps && t.canTry() }},
	} {
		c, steps := *usual, usual.Lookahead.Steps
		c.Lookahead = control.NewLookahead(t.task, int(longer.stride)*usual.Lookahead.Stride, int(longer.steps)*steps)
		if !longer.worthIt() || c.Lookahead.Steps > steps && !fits(t.task, c.Lookahead) {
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
