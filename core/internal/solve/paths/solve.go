package paths

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Solver is the paths solver.
var Solver = value.Solver{
	Name:       problem.Paths,
	Empty:      func() value.Function { return new(Library) },
	Affordable: supports,
	Solve:      solve,
}

// Over returns the kind of library that holds a lattice too. No problem names it, so it has no Solve.
func Over(lattice value.Solver) value.Solver {
	return value.Solver{
		Name: summary.LatticeAndPaths, Empty: func() value.Function { return &Library{Lattice: lattice.Empty()} },
	}
}

// ErrNoPath is wrapped by the error of a solve that finds no way to the goal.
var ErrNoPath = errors.New("no path to the goal was found")

// supports refuses a problem that is too large, or of a kind that iLQR cannot solve.
func supports(spec *problem.Spec) error {
	switch n, m := len(spec.States), len(spec.Inputs); {
	case n > maxStates:
		return spec.Errorf("states", "there are %d, and the limit is %d; hold some joints fixed", n, maxStates)
	case m > maxInputs:
		return spec.Errorf("inputs", "there are %d, and the limit for %d states is %d; use fewer", m, n, maxInputs)
	case m == 0:
		return spec.Errorf("inputs", "there are none, and only a lattice, of at most about 6 states, values a free system")
	case spec.Finished != nil:
		return spec.Errorf("until", "needs a lattice, of at most about 6 states; remove it, and make the cost least at the goal")
	}
	return nil
}

// Seconds returns solver.seconds, or what is usual without it.
func Seconds(spec *problem.Spec) float64 { return cmp.Or(spec.Solver.Seconds, usualSeconds) }

func solve(ctx context.Context, p value.Problem) (*value.Solution, error) {
	seconds := cmp.Or(p.Task.Spec.Solver.Seconds, mostSeconds)
	s, err := Start(ctx, p, seconds, nil)
	if err != nil {
		return nil, err
	}
	return s.Grow(ctx, seconds)
}

// Solve is a solve that is under way.
type Solve struct {
	*grower
	lattice  *value.Solution // or nil
	progress func(stage string, done, total int)
}

// Start lays a library out. It gives up if it has found no path within the given seconds.
// lattice, if not nil, becomes part of the solution.
func Start(ctx context.Context, p value.Problem, seconds float64, lattice *value.Solution) (*Solve, error) {
	p.Progress("finding the first paths", 0, 0)
	starter := newStarter(p.Task, p.Goal)
	first := newLibrary(p.Task, p.Goal, firstGrid(p.Task, p.Goal), p.Task.CostScale/p.Task.Frequency)
	if lattice != nil {
		first.Lattice, first.Grid.Reserve = lattice.Function, 0
	}
	l, spent, err := survey(ctx, first, starter, work(seconds))
	if err != nil {
		return nil, err
	}
	if l == nil {
		return nil, fmt.Errorf("%w: %w", ErrNoPath, p.Task.Spec.Errorf("inputs", "may be too weak; widen their limits or the states' ranges, or raise solver.seconds"))
	}
	g := newGrower(l, starter, symmetries(p.Task, p.Goal))
	g.spent = spent
	return &Solve{g, lattice, p.Progress}, nil
}

// work returns the solver's share of a budget, in the unit of ilqr.Work.
func work(seconds float64) int { return int(min(seconds, 1e6) * (1 - checkShare) * cores * 1e9) }

// Grow adds paths until the solve has taken so many seconds in all or, without solver.seconds,
// until more would not pay. The solution stays valid if it is called again.
func (s *Solve) Grow(ctx context.Context, seconds float64) (*value.Solution, error) {
	const stage, parts = "optimising paths", 100
	done, gain := 0, leastGain
	if s.task.Spec.Solver.Seconds > 0 {
		gain = 0
	}
	s.progress(stage, done, parts)
	err := s.grow(ctx, work(seconds), gain, func(share float64) {
		done = max(done, int(share*parts))
		s.progress(stage, done, parts)
	})
	if err != nil {
		return nil, err
	}
	s.progress(stage, parts, parts)
	l := newLibrary(s.task, s.goal, s.Grid, s.Typical)
	l.Arrival, l.Lattice = s.Arrival, s.Lattice
	l.bind(s.task, s.goal)
	l.records, l.centres, l.tree, l.metric = slices.Clone(s.records), s.centres, s.tree, s.metric
	l.pack()
	l.Neighbourhood = max(valueCentres, min(searchCentres, actBudget(s.task, 1)/2/centreWork))
	l.Budget = l.newBudget()
	span, runs := s.Grid.Span(s.task), checkShare*Seconds(s.task.Spec)*cores*1e9/s.runWork()
	least := float64(leastRuns)
	if Seconds(s.task.Spec) < usualSeconds {
		least /= 2
	}
	solution := &value.Solution{
		Function: l, Goal: s.goal, Runs: int(max(least, min(mostRuns, runs))),
		Patience: min(patience*span*float64(s.Grid.Steps), problem.MaxRunPeriods*s.task.Spec.Period),
		Summary: summary.Solve{
			Solver: problem.Paths, Centres: len(s.centres), Paths: len(s.records), Step: span,
			Lookahead: span * float64(s.Grid.Steps),
			Stages: []summary.Stage{
				{Centres: len(s.centres), Sweeps: len(s.means), Residuals: slices.Clone(s.means)},
			},
		},
	}
	if s.lattice == nil {
		return solution, nil
	}
	joined := *s.lattice
	l.Goal, joined.Function, joined.Runs = s.goal, l, min(joined.Runs, solution.Runs)
	joined.Summary.Solver, joined.Summary.Paths = summary.LatticeAndPaths, len(s.records)
	joined.Summary.Lookahead = solution.Summary.Lookahead
	return &joined, nil
}

// runWork is a model of the actor's work in one run.
func (s *Solve) runWork() float64 {
	return busyShare * float64(actBudget(s.task, 1)) * float64(s.Grid.Steps*s.Grid.Stride)
}
