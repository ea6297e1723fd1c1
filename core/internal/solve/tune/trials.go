package tune

import (
	"cmp"
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/act/rollout"
)

// chooseStarts mixes the problem's own starts with others, so that the policy stays global.
func (t *tuner) chooseStarts() [][]float64 {
	spec := t.task.Spec
	perRun := t.patience / 2 / spec.Period * periodSeconds(nil)
	count := int(max(leastPlainRuns, min(mostTrialRuns, plainTrialShare*seconds(spec)/perRun)))
	if len(spec.Run.Starts) == 0 {
		return rollout.Scattered(t.task, t.steady, count, 10)
	}
	starts := rollout.Starts(t.task, t.steady, count, 10)
	for k, x := range rollout.Scattered(t.task, t.steady, count/4, 11) {
		starts[4*k+3] = x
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
	// The look-ahead brings runs closer, so LQR need not be stretched for it.
	c.Release = 1
	if t.basin() > 0 && c.Goal.Points[0].Level > t.basin() {
		c.Release = t.basin() / c.Goal.Points[0].Level
	}
	trial := rollout.Trial{
		Task: t.task, Goal: c.Goal, Starts: t.starts[:cmp.Or(c.runs, len(t.starts))], Duration: t.patience,
		EndsAtGoal: true,
	}
	trial.NewActor = func() rollout.Actor { return c.Actor(true) }
	c.paths, err = trial.Run(ctx)
	for k := range c.paths {
		path := &c.paths[k]
		faults := min(zigzagCharge*path.Zigzag, mostZigzagCharge)
		if path.Breach.Share > 0 {
			faults += breachCharge
		}
		path.Score += faults * math.Abs(path.Score)
	}
	c.score, t.trialSeconds = c.paths.Score(), t.trialSeconds+float64(len(c.paths))*c.runSeconds()
	return err
}

// basin returns the level from which LQR is known to converge, or 0.
func (t *tuner) basin() float64 {
	if len(t.steady.Points) == 0 {
		return 0
	}
	return t.steady.Points[0].Level
}

// canTry reports whether the budget has room for a trial that is not needed.
func (t *tuner) canTry() bool { return t.trialSeconds < trialsShare*seconds(t.task.Spec) }

// beats reports whether c is better than another by more than a share of its score.
func (c *candidate) beats(other *candidate, margin float64) bool {
	return c.score < other.score-margin*math.Abs(other.score)
}

// chooseHandover finds the level at which LQR should take over.
func (t *tuner) chooseHandover(ctx context.Context, c *candidate) (*candidate, error) {
	if err := t.try(ctx, c); err != nil { // Runs may have changed length since it was scored.
		return nil, err
	}
	best, err := t.climbHandover(ctx, c, handoverRise)
	if err != nil || best != c {
		return best, err
	}
	return t.climbHandover(ctx, c, handoverFall)
}

// climbHandover multiplies the handover level by a factor for as long as that pays.
func (t *tuner) climbHandover(ctx context.Context, best *candidate, factor float64) (*candidate, error) {
	if choice := t.task.Spec.Solver.Handover; choice.Off || choice.Value > 0 || t.basin() == 0 {
		return best, nil
	}
	for k := 0; k < handoverMoves && (t.canTry() || best.Lookahead == nil); k++ {
		c := *best
		c.handover *= factor
		if err := t.try(ctx, &c); err != nil {
			return nil, err
		}
		margin := handoverSaving
		if c.Lookahead != nil {
			margin = plannedHandoverSaving
		}
		hopeless := k > 0 && c.paths.Settled() < 1-workingShare
		if hopeless || !c.beats(best, margin) || c.paths.Settled() < best.paths.Settled() {
			break
		}
		best = &c
	}
	return best, nil
}

func arrival(p *rollout.Path) float64 { return p.Arrival }
func endRate(p *rollout.Path) float64 { return p.EndRate }
