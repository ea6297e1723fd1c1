// Package audit tries a finished policy on the system itself, or on the learned model
// where there is none, and says in plain words whether to trust it and what to change.
package audit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

type audit struct {
	*Trial
	summary  *summary.Summary
	refusals []string
	// exploring means that the policy was asked for only to gather data, so it need not reach its goal.
	exploring bool
}

// Judge fills in a summary's goal, check, warnings and verdict. Each of the reasons that the
// model is untrusted makes the policy unfit, unless the problem sets solver.explore.
func (t *Trial) Judge(ctx context.Context, s *summary.Summary, untrusted []string) error {
	a := audit{Trial: t, summary: s}
	s.Goal = t.DescribeGoal()
	a.measure()
	a.judgeSupport()
	for _, reason := range untrusted {
		a.distrust("%s", reason)
	}
	a.judgeModel()
	a.judgeGoal()
	if err := a.judgeRuns(ctx); err != nil {
		return err
	}
	if err := a.judgeEnsemble(ctx); err != nil {
		return err
	}
	a.judgeRanges()
	s.Fit = len(a.refusals) == 0
	if !s.Fit {
		s.Verdict, s.Warnings = a.refusals[0], slices.Concat(a.refusals[1:], s.Warnings)
		return nil
	}
	a.judgeChatter()
	a.judgeTiming()
	if err := a.judgeOptimality(ctx); err != nil {
		return err
	}
	s.Verdict = a.verdict()
	return a.measureMargins(ctx)
}

// verdict is that of a policy that passes.
func (a *audit) verdict() string {
	check := &a.summary.Check
	if a.exploring {
		return fmt.Sprintf("for gathering data only: %s on a model that is partly a guess; it has not met the real system", a.tally())
	}
	if len(a.Task.Spec.Inputs) == 0 {
		return "there are no inputs, so V is the expected cost of the free system"
	}
	clauses := []string{a.tally() + " on " + check.On}
	if e := check.Ensemble; e != nil {
		clauses = append(clauses, fmt.Sprintf("so do %d of %d on other models that fit as well", e.Settled, e.Runs))
	}
	if !a.onSystem {
		clauses = append(clauses, "it has not met the real system")
	}
	if a.summary.Model.Kind == summary.Equations {
		clauses = append(clauses, "it was solved on "+a.summary.Model.Describe())
	}
	if len(check.Unsavable) > 0 {
		clauses = append(clauses, fmt.Sprintf("%d more cannot be saved by any input", len(check.Unsavable)))
	}
	if parking := a.parking(filter(a.runs, (*run).settled)); parking != "" {
		clauses = append(clauses, parking)
	}
	if check.Gap != nil {
		clauses = append(clauses, fmt.Sprintf("polished runs cost %.1f%% less", 100**check.Gap))
	}
	clauses = append(clauses, "a call takes at most "+a.shareOfPeriod()+" of the period")
	for _, guess := range check.Guesses {
		clauses = append(clauses, "this rests on a guess: "+guess)
	}
	return strings.Join(clauses, "; ")
}

func (a *audit) warn(format string, args ...any) {
	a.summary.Warnings = append(a.summary.Warnings, fmt.Sprintf(format, args...))
}

func (a *audit) refuse(format string, args ...any) {
	if a.exploring {
		a.warn(format, args...)
		return
	}
	a.refusals = append(a.refusals, fmt.Sprintf(format, args...))
}

// distrust refuses a policy for its model, unless it is wanted for gathering better data.
func (a *audit) distrust(format string, args ...any) {
	a.exploring = a.exploring || a.Task.Spec.Solver.Explore && !a.onSystem
	a.refuse(format, args...)
}

// DescribeGoal says where the runs should end.
func (s *Subject) DescribeGoal() summary.Goal {
	g := summary.Goal{Kind: summary.Motion, State: s.Goal.Centre(), Rate: s.Goal.Rate}
	if s.Task.Spec.Finished != nil {
		g.Kind = summary.Region
	} else if len(s.Goal.Points) > 0 {
		r := s.Goal.Points[0]
		g.Kind, g.Input, g.Handover, g.Gain = summary.Equilibrium, r.Input, r.Level, r.Gain
	}
	return g
}

func (a *audit) measure() {
	runs, duration, facts := a.counted(), a.duration(), a.world.Facts()
	check := summary.Check{
		On: facts.Name, OnSystem: a.onSystem, Guesses: facts.Guesses, Runs: len(runs), Duration: duration,
		Settled:   share(runs, (*run).settled),
		Left:      share(runs, func(r *run) bool { return r.Left(a.Task) }),
		Supported: mean(a.runs, func(r *run) float64 { return r.supported }),
		MeanCost: mean(filter(runs, func(r *run) bool { return !r.lost }), func(r *run) float64 {
			rest := a.Task.Discounted(duration) - a.Task.Discounted(r.Time)
			if a.Task.Spec.Run.Duration > 0 {
				rest = max(0, rest)
			}
			return r.cost + a.Goal.Rate*rest
		}),
	}
	if a.summary.Model.Source == "logs" {
		check.On = "the model learned from the logs"
	}
	for _, r := range a.runs {
		if r.origin != listed && r.unsavable() {
			check.Unsavable = append(check.Unsavable, r.state)
		}
	}
	if worst := a.worstBreach(); worst.Share > 0 {
		check.Breach = describeBreach(worst)
	}
	a.summary.Check = check
}

// duration is the problem's length of a run, or else one that suits the slowest that settles.
func (a *audit) duration() float64 {
	spec := a.Task.Spec
	if spec.Run.Duration > 0 {
		return spec.Run.Duration
	}
	duration := 1.5 * slowest(a.runs)
	if duration == 0 {
		duration = a.length()
	}
	return min(max(roundUp(duration, 1), 10*spec.Period), problem.MaxRunPeriods*spec.Period)
}

// roundUp keeps so many digits of a positive number.
func roundUp(x float64, digits int) float64 {
	exponent := int(math.Floor(math.Log10(x))) + 1 - digits
	if exponent < 0 { // Dividing by a whole number gives the nearest float to the decimal.
		return math.Ceil(x*math.Pow10(-exponent)) / math.Pow10(-exponent)
	}
	return math.Ceil(x/math.Pow10(exponent)) * math.Pow10(exponent)
}

// slowest returns the latest arrival of a run that stays at the goal.
func slowest(runs []*run) (latest float64) {
	for _, r := range runs {
		if r.holds {
			latest = max(latest, r.arrival)
		}
	}
	return latest
}

// worstBreach passes over the runs that fail anyway, which may go anywhere, and those that could not help it.
func (a *audit) worstBreach() (worst plant.Breach) {
	for _, r := range a.runs {
		if r.holds && r.escape == "" && r.Breach.Share > worst.Share {
			worst = r.Breach
		}
	}
	return worst
}

func describeBreach(b plant.Breach) string {
	return fmt.Sprintf("%s is broken by %.3g", b.Condition.Text, b.Depth)
}

func (a *audit) tally() string {
	what := "settle at " + space.Describe(a.Task.Spec, a.summary.Goal.State)
	switch a.summary.Goal.Kind {
	case summary.Region:
		what = "reach " + a.Task.Spec.Until
	case summary.Motion:
		what = fmt.Sprintf("end at a cost of under %.3g a second", a.Goal.Threshold)
	}
	runs := a.counted()
	return fmt.Sprintf("%d of %d runs %s", count(runs, (*run).settled), len(runs), what)
}
