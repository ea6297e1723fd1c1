package control

import (
	"errors"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/planner"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// Lookahead is the shape of the plans that a law makes.
type Lookahead struct {
	Stride int            `json:"stride"` // periods in a step
	Steps  int            `json:"steps"`
	Budget planner.Budget `json:"budget"`
	// Interval is only in files before version 3, which have no Budget. There Stride counts so many periods.
	Interval int `json:"interval,omitempty"`
}

// NewLookahead returns plans of so many steps, each of so many periods.
func NewLookahead(t *plant.Task, stride, steps int) *Lookahead {
	a := &Lookahead{Stride: stride, Steps: steps}
	b := &a.Budget
	b.Step = a.grid(t).Work(t)
	bangs := steps / longestBang
	b.Suggestion = (steps+bangs*bangs)*b.Step.Forward + steps*proposeWork
	if len(t.Spec.Inputs) > 1 {
		b.Suggestion += bangs * bangs * proposeWork
	}
	iteration := b.Step.Iteration(steps)
	wanted := iteration
	if len(t.Constraints) > 0 {
		wanted *= constraintFactor
	}
	// A plan that is not refined in each of its steps is worse than none, so that is done even if it cannot fit.
	room := max(planner.Room(t), iterationsInCall*iteration/stride)
	b.Usual = min(room, max(b.Step.Backward, int(iterationsInStep*float64(wanted))/stride))
	b.Urgent = min(room, max(iterationsInCall*wanted, urgentPace*b.Usual))
	return a
}

// Horizon returns the length of a plan in seconds.
func (a *Lookahead) Horizon(period float64) float64 {
	return period * float64(a.Stride) * float64(a.Steps)
}

// Work returns the most that a call takes, in the unit of [ilqr.Work].
func (a *Lookahead) Work() int { return a.Budget.Worst(a.Steps) }

func (a *Lookahead) grid(t *plant.Task) ilqr.Grid {
	return ilqr.Grid{Stride: a.Stride, Substep: t.MaxStep, Steps: a.Steps, Least: min(a.Steps, leastSteps)}
}

// prepare checks a look-ahead that was read from a file, and brings an old one up to date.
func (a *Lookahead) prepare(t *plant.Task) error {
	if a.Stride < 1 || a.Steps < 2 || a.Steps > MaxSteps || a.Interval < 0 || len(t.Spec.Inputs) == 0 ||
		a.Horizon(t.Spec.Period)*float64(max(1, a.Interval)) > 1e6*t.MaxStep {
		return errors.New("the look-ahead's settings are out of range")
	}
	if a.Interval > 0 {
		*a = *NewLookahead(t, a.Interval*a.Stride, a.Steps)
	}
	return a.Budget.Check()
}
