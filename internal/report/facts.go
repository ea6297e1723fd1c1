// Package report shows a policy to its owner: in words, and as a page of charts.
package report

import (
	"fmt"
	"strings"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/problem"
	"github.com/khjb/khjb/internal/summary"
)

// A Fact is one line about a policy.
type Fact struct{ Label, Text string }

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
	add("data", "%d (%s), of which %d were held out", s.Model.Samples, s.Model.Source, s.Model.HeldOut)
	add("model error", "%s", list(spec.StateNames(), s.Model.Errors, percent))
	add("solver", "%s", describeSolver(s.Solve))
	add("check", "%d runs of %g s on the learned model: mean cost %.5g, %s settle, %s leave the ranges",
		s.Check.Runs, s.Check.Duration, s.Check.MeanCost, percent(s.Check.Settled), percent(s.Check.Left))
	return facts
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
	// Rounding shows a goal that was found at 1e-9 as the 0 that it is.
	state := make([]float64, len(goal.State))
	for i, value := range goal.State {
		state[i] = roundTo(value, spec.States[i].Range.Width()/1e4)
	}
	where := list(spec.StateNames(), state, number)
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
	text += fmt.Sprintf(", step %.3g s", solve.Step)
	if solve.Lookahead > 0 {
		text += fmt.Sprintf(", looks %.3g s ahead", solve.Lookahead)
	}
	return text
}
