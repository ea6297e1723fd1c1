package tune

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/act/rollout"
)

// chooseStarts mixes the problem's own starts with others, so that the policy stays global.
func (t *tuner) chooseStarts() [][]float64 {
	if len(t.task.Spec.Run.Starts) == 0 {
		return rollout.Scattered(t.task, t.steady, usualRuns, 10)
	}
	starts := rollout.Starts(t.task, t.steady, usualRuns, 10)
	for k, x := range rollout.Scattered(t.task, t.steady, usualRuns/4, 11) {
		starts[4*k+3] = x
	}
	return starts
}

// try runs a candidate on the learned model, from as many of the starts as the budget allows.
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
		Task: t.task, Goal: c.Goal, Starts: t.starts[:t.trialRuns(c)], Duration: c.patience,
		EndsAtGoal: true,
	}
	trial.NewActor = func() rollout.Actor { return c.Actor(true) }
	c.paths, err = trial.Run(ctx)
	t.runTime = c.paths.Mean(func(p *rollout.Run) float64 { return p.Time })
	return err
}

// basin returns the level from which LQR is known to converge, or 0.
func (t *tuner) basin() float64 {
	if len(t.steady.Points) == 0 {
		return 0
	}
	return t.steady.Points[0].Level
}

// score is the mean score of some runs, with a charge for each that breaks a constraint.
func score(paths rollout.Runs) float64 {
	return paths.Mean(func(p *rollout.Run) float64 {
		if p.Breach.Share > 0 {
			return p.Score + breachCharge*math.Abs(p.Score)
		}
		return p.Score
	})
}

// paired returns two candidates' runs from the starts that both were tried on.
func paired(a, b *candidate) (rollout.Runs, rollout.Runs) {
	common := min(len(a.paths), len(b.paths))
	return a.paths[:common], b.paths[:common]
}

// beats reports whether c saves more than a share of another's score, and does not settle clearly less often.
func (c *candidate) beats(other *candidate, margin float64) bool {
	own, others := paired(c, other)
	return score(own) < score(others)-margin*math.Abs(score(others)) && own.Settled() >= workingShare*others.Settled()
}

// chooseHandover raises the level at which LQR takes over from the plain policy, for as long as that pays.
// A coarse lattice may bring runs near the goal, and yet not nearly as near as LQR's safe level.
func (t *tuner) chooseHandover(ctx context.Context, best *candidate) (*candidate, error) {
	if choice := t.task.Spec.Solver.Handover; choice.Off || choice.Value > 0 || t.basin() == 0 {
		return best, nil
	}
	for k := 0; k < handoverMoves || best.paths.Settled() < workingShare; k++ {
		c := *best
		c.handover *= handoverFactor
		if err := t.try(ctx, &c); err != nil {
			return nil, err
		}
		lost := k > 0 && c.paths.Settled() < 1-workingShare
		if lost || !c.beats(best, leastSaving) || c.paths.Settled() < best.paths.Settled() {
			break
		}
		best = &c
	}
	return best, nil
}

// arrives reports whether the goal is a place, and not a motion.
func (t *tuner) arrives() bool { return len(t.steady.Points) > 0 || t.task.Spec.Finished != nil }

func arrival(p *rollout.Run) float64 { return p.Arrival }
func endRate(p *rollout.Run) float64 { return p.EndRate }
