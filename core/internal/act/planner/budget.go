package planner

import (
	"errors"
	"slices"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// Budget bounds the work of a call, in the unit of [ilqr.Work]. It is stored with a policy,
// so that every processor and every later release shares out the work as it was checked.
type Budget struct {
	Step ilqr.Work `json:"step"`
	// A period may spend Urgent while the guide says so or the plan breaks a constraint, and otherwise Usual.
	Urgent int `json:"urgent"`
	Usual  int `json:"usual"`
	// Suggestion is the most that the guide takes to make a candidate.
	Suggestion int `json:"suggestion"`
}

// Room returns the most that a budget should allow for a task.
func Room(t *plant.Task) int { return int(min(periodShare*t.Spec.Period, 1) * 1e9) }

// Worst returns the most work of a call, for paths of up to so many steps. Two things cannot be cut
// short: a suggestion, and a sweep along a path, which may begin just before the budget ends.
func (b Budget) Worst(steps int) int {
	return max(b.Suggestion, b.Urgent+steps*(b.Step.Forward+b.Step.Linear))
}

// Check reports whether a budget that was read from a file can be used.
func (b Budget) Check() error {
	const most = 1e12 // It keeps sums from overflowing.
	all := []int{b.Step.Forward, b.Step.Backward, b.Step.Linear, b.Urgent, b.Usual, b.Suggestion}
	if slices.Min(all) < 1 || slices.Max(all) > most {
		return errors.New("the planner's budget is out of range")
	}
	return nil
}
