package report

import (
	"fmt"
	"strings"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// A Fact is one line about a policy.
type Fact struct{ Label, Text string }

var sampleNames = map[string]string{"probes": "probed states", "samples": "observed samples", "logs": "rows of logs"}

// Facts says what a policy is for, how it was learned, and how its check went.
func Facts(policy *core.Policy) []Fact {
	spec, s := problem.Of(policy.Problem()), summary.Of(policy)
	var facts []Fact
	add := func(label, format string, args ...any) {
		facts = append(facts, Fact{label, fmt.Sprintf(format, args...)})
	}
	for _, state := range spec.States {
		add("state", "%s", describeState(state))
	}
	for _, input := range spec.Inputs {
		add("input", "%s", describeInput(input))
	}
	add("cost", "%s", spec.Cost)
	add("period", "%g s", spec.Period)
	add("goal", "%s", describeGoal(spec, s.Goal))
	add("data", "%d %s, of which %d were held out", s.Model.Samples, sampleNames[s.Model.Source], s.Model.HeldOut)
	add("model", "%s", s.Model.Describe())
	add("model error", "%s", list(spec.StateNames(), s.Model.Errors, percent))
	if f := s.Model.Forecast; f != nil {
		add("forecast", "over %g s the model misses by %s", f.Horizon, list(spec.StateNames(), f.Model, number))
		add("", "a linear model by %s", list(spec.StateNames(), f.Linear, number))
		add("", "expecting no change by %s", list(spec.StateNames(), f.Change, number))
		add("support", "%s of the policy's path lies where the data constrains the model", percent(s.Check.Supported))
	}
	if s.Flaws != nil {
		add("flaws", "%s", s.Flaws.Describe(spec))
	}
	add("solver", "%s", describeSolver(s.Solve))
	add("check", "%d runs of %g s on %s: mean cost %.5g, %s settle, %s leave the ranges",
		s.Check.Runs, s.Check.Duration, s.Check.Place(), s.Check.MeanCost, percent(s.Check.Settled),
		percent(s.Check.Left))
	for _, text := range checkDetails(&s.Check) {
		add("", "%s", text)
	}
	if s.Check.Margins != nil {
		add("margins", "%s", s.Check.Margins.Describe(spec))
	}
	return facts
}

func checkDetails(check *summary.Check) (details []string) {
	if !check.OnSystem {
		details = append(details, "the policy has not met the real system")
	}
	if len(check.Unsavable) > 0 {
		details = append(details, fmt.Sprintf("%d more starts cannot be saved by any input", len(check.Unsavable)))
	}
	if check.Gap != nil {
		details = append(details, fmt.Sprintf("a few runs cost %s less once a trajectory optimiser has polished them", percent(*check.Gap)))
	}
	if check.Breach != "" {
		details = append(details, "the worst breach: "+check.Breach)
	}
	for _, guess := range check.Guesses {
		details = append(details, "a guess: "+guess)
	}
	return details
}

func describeState(state problem.State) string {
	text := fmt.Sprintf("%s in %s", state.Name, interval(state.Range))
	if state.Periodic {
		text = state.Name + ", periodic"
	}
	if state.Limits != problem.Unbounded {
		text += ", limits " + interval(state.Limits)
	}
	if state.Joint != "" {
		text += fmt.Sprintf(", %s of joint %s", state.Of, state.Joint)
	}
	return text
}

func describeInput(input problem.Input) string {
	text := input.Name + ", no limits"
	if input.Limits != problem.Unbounded {
		text = fmt.Sprintf("%s in %s", input.Name, interval(input.Limits))
	}
	text += fmt.Sprintf(", weight %g", input.Weight)
	if input.RateWeight > 0 {
		text += fmt.Sprintf(", rate weight %g", input.RateWeight)
	}
	if input.Joint != "" {
		text += ", drives joint " + input.Joint
	}
	return text
}

func describeGoal(spec *problem.Spec, goal summary.Goal) string {
	where := describePoint(spec, goal.State)
	switch goal.Kind {
	case summary.Region:
		return "reach " + spec.Until
	case summary.Motion:
		return "keep moving; the cost is least at " + where
	}
	if goal.Handover > 0 {
		return fmt.Sprintf("rest at %s; LQR takes over near it", where)
	}
	return "rest at " + where
}

func describeSolver(solve summary.Solve) string {
	text := fmt.Sprintf("%s, %d centres", solve.Solver, solve.Centres)
	if len(solve.Lattice) > 0 {
		text += " (" + strings.ReplaceAll(strings.Trim(fmt.Sprint(solve.Lattice), "[]"), " ", " × ") + ")"
	}
	if solve.Paths > 0 {
		text += fmt.Sprintf(", %d paths", solve.Paths)
	}
	text += fmt.Sprintf(", step %.3g s", solve.Step)
	if solve.Lookahead > 0 {
		text += fmt.Sprintf(", looks %.3g s ahead", solve.Lookahead)
	}
	return text
}
