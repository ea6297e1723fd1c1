// Package audit tries a finished policy on the learned model, and says in
// plain words whether to trust it and what to change.
package audit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/rollout"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

const (
	// Stream picks the check's starts, apart from those that settings were chosen on.
	Stream = 20

	leastSettled                   = 0.2
	errorWarning, errorRefusal     = 0.03, 0.5
	supportWarning, supportRefusal = 0.9, 0.25
)

// Effort is how many runs to make, and the seconds that each may need.
type Effort struct {
	Runs     int
	Patience float64
}

type audit struct {
	*summary.Summary
	task     *plant.Task
	goal     *goal.Goal
	paths    rollout.Paths
	refusals []string
	// exploring means that the policy was asked for only to gather data, so it need not reach its goal.
	exploring bool
}

// Check fills in a summary's goal, check, warnings and verdict.
// Any refusals that are known already make the policy unfit.
func Check(
	ctx context.Context, s *summary.Summary, t *plant.Task, g *goal.Goal, newActor func() rollout.Actor, effort Effort,
	refusals []string,
) error {
	trial := rollout.Trial{
		Task: t, Goal: g, NewActor: newActor, Starts: rollout.Starts(t, g, effort.Runs, Stream),
		Duration: max(effort.Patience, t.Spec.Run.Duration), Hasty: true,
	}
	paths, err := trial.Run(ctx)
	if err != nil {
		return err
	}
	a := audit{Summary: s, task: t, goal: g, paths: paths, refusals: refusals}
	a.describeGoal()
	a.measure(trial.Duration)
	a.judgeModel()
	a.judgeGoal()
	a.judgeRuns()
	a.judgeRanges()
	s.Fit = len(a.refusals) == 0
	if !s.Fit {
		s.Verdict, s.Warnings = a.refusals[0], slices.Concat(a.refusals[1:], s.Warnings)
	} else if a.exploring {
		s.Verdict = fmt.Sprintf("for gathering data only: %s on a model that is a guess there", a.tally())
	} else if len(t.Spec.Inputs) == 0 {
		s.Verdict = "there are no inputs, so V is the expected cost of the free system"
	} else {
		s.Verdict = fmt.Sprintf("%s on the learned model", a.tally())
	}
	return nil
}

func (a *audit) warn(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

func (a *audit) refuse(format string, args ...any) {
	if a.exploring {
		a.warn(format, args...)
		return
	}
	a.refusals = append(a.refusals, fmt.Sprintf(format, args...))
}

func (a *audit) describeGoal() {
	a.Goal = summary.Goal{Kind: summary.Motion, State: a.goal.Centre(), Rate: a.goal.Rate}
	if a.task.Spec.Finished != nil {
		a.Goal.Kind = summary.Region
	} else if len(a.goal.Points) > 0 {
		r := a.goal.Points[0]
		a.Goal.Kind, a.Goal.Input, a.Goal.Handover, a.Goal.Gain = summary.Equilibrium, r.Input, r.Level, r.Gain
	}
}

func (a *audit) measure(patience float64) {
	spec := a.task.Spec
	duration := spec.Run.Duration
	if duration == 0 {
		// Long enough for the slowest run that settles, in a round number.
		duration = 1.5 * a.slowest()
		if a.Goal.Kind == summary.Motion || duration == 0 {
			duration = patience
		}
		unit := math.Pow(10, math.Floor(math.Log10(duration)))
		duration = min(max(math.Ceil(duration/unit)*unit, 10*spec.Period), problem.MaxRunPeriods*spec.Period)
	}
	finite := slices.DeleteFunc(slices.Clone(a.paths), func(p rollout.Path) bool { return math.IsInf(p.Cost, 0) })
	a.Check = summary.Check{
		Runs: len(a.paths), Duration: duration, Settled: a.paths.Settled(),
		Left:      a.paths.Share(func(p *rollout.Path) bool { return p.Left(a.task) }),
		Supported: a.paths.Mean(func(p *rollout.Path) float64 { return p.Supported }),
	}
	if len(finite) > 0 {
		a.Check.MeanCost = finite.Mean(func(p *rollout.Path) float64 {
			return p.Cost + a.goal.Rate*(a.task.Discounted(duration)-a.task.Discounted(p.Time))
		})
	}
}

// slowest returns the latest arrival of a run that settles.
func (a *audit) slowest() (latest float64) {
	for _, path := range a.paths {
		if path.Settled {
			latest = max(latest, path.Arrival)
		}
	}
	return latest
}

func (a *audit) tally() string {
	what := "settle at " + plant.Describe(a.task.Spec, a.Goal.State)
	switch a.Goal.Kind {
	case summary.Region:
		what = "reach " + a.task.Spec.Until
	case summary.Motion:
		what = fmt.Sprintf("end at a cost of under %.3g a second", a.goal.Threshold)
	}
	return fmt.Sprintf("%.0f of %d runs %s", a.Check.Settled*float64(len(a.paths)), len(a.paths), what)
}
