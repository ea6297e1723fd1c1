// Package choice decides between the lattice and the paths, for a problem that names neither.
//
// A lattice finds the best swing from everywhere, and knows of noise and of goal regions, but it is coarse past
// a few states. Paths are exact at any size, but each is only a local optimum of a model without noise.
package choice

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/paths"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Counts of states.
const (
	alwaysLattice = 2 // Up to this many, a lattice is as fine as it need be.
	mostContested = 4 // Up to this many, it is solved first, and paths must prove better.
	mostLattice   = 6 // Past this many, it is the last resort.
)

// The contest.
const (
	// leastSeconds of solver.seconds leave room for one.
	leastSeconds = 4
	// Shares of the paths' budget: to find any, for the few that measure the lattice's gap, and for all.
	firstShare, probeShare, fullShare = 0.1, 0.03, 0.7
	// Without solver.seconds, paths that end in LQR, and so are quick to check, may take up to openShare.
	// Others take half of fullShare.
	openShare = 3
	// The gap is measured from as many starts as the check has. Runs on paths cost more, so about finalRuns confirm it.
	finalRuns     = 16
	contestStream = 32
	// A lattice re-plans faster. It is kept unless paths save these shares of the mean cost, of the median run's, or
	// of any one run's. The mean needs more, since a lattice that misses one swing moves it by 1%.
	meanSaving, medianSaving, runSaving = 0.02, 0.005, 0.4
)

// Between returns the solver for a problem, or refuses one that is over the limits of both.
func Between(lattice value.Solver, spec *problem.Spec) (value.Solver, error) {
	n, latticeErr, pathsErr := len(spec.States), lattice.Affordable(spec), paths.Solver.Affordable(spec)
	switch {
	case pathsErr != nil && latticeErr != nil && n > mostLattice:
		return lattice, pathsErr
	case pathsErr != nil, n <= alwaysLattice && latticeErr == nil:
		return lattice, latticeErr
	case latticeErr != nil, n > mostLattice:
		return paths.Solver, nil
	}
	return value.Solver{Solve: func(ctx context.Context, p value.Problem) (*value.Solution, error) {
		return solve(ctx, lattice, p)
	}}, nil
}

func solve(ctx context.Context, lattice value.Solver, p value.Problem) (*value.Solution, error) {
	spec := p.Task.Spec
	// A model from logs is a guess in places, and an optimiser would seek out its errors.
	suited := len(p.Goal.Points) > 0 && !p.Task.Noisy() && p.Task.Uncertainty == nil
	if suited && len(spec.States) > mostContested {
		solution, err := paths.Solver.Solve(ctx, p)
		if !errors.Is(err, paths.ErrNoPath) {
			return solution, err
		}
		return lattice.Solve(ctx, p)
	}
	onLattice, err := lattice.Solve(ctx, p)
	if err != nil || !suited || paths.Seconds(spec) < leastSeconds {
		return onLattice, err
	}
	onPaths, err := contest(ctx, p, onLattice)
	if onPaths == nil && (err == nil || errors.Is(err, paths.ErrNoPath)) {
		return onLattice, nil
	}
	return onPaths, err
}

// contest returns a solution on paths if it does better than the lattice's, and else nil.
func contest(ctx context.Context, p value.Problem, onLattice *value.Solution) (*value.Solution, error) {
	seconds := paths.Seconds(p.Task.Spec)
	starts := rollout.Starts(p.Task, p.Goal, onLattice.Runs, contestStream)
	solve, err := paths.Start(ctx, p, firstShare*seconds, onLattice)
	if err != nil {
		return nil, err
	}
	if _, err := solve.Grow(ctx, probeShare*seconds); err != nil {
		return nil, err
	}
	p.Progress("comparing the lattice with paths", 0, 0)
	runs, err := try(ctx, p, onLattice, starts, onLattice.Patience)
	if err != nil {
		return nil, err
	}
	found, err := solve.Costs(ctx, starts)
	if err != nil {
		return nil, err
	}
	starts, costs, promised := contested(runs, found)
	if !beats(promised, costs) {
		return nil, nil
	}
	share := fullShare
	if p.Task.Spec.Solver.Seconds == 0 && ilqr.Regulated(p.Goal) {
		share = openShare
	} else if p.Task.Spec.Solver.Seconds == 0 {
		share /= 2
	}
	onPaths, err := solve.Grow(ctx, share*seconds)
	if err != nil {
		return nil, err
	}
	p.Progress("comparing the lattice with paths", 0, 0)
	starts, costs = hardest(starts, costs, promised)
	actual, err := try(ctx, p, onPaths, starts, onLattice.Patience)
	if err != nil || actual.Score() >= stat.Mean(costs, nil) {
		return nil, err
	}
	return onPaths, nil
}

// contested returns the starts that can tell the lattice from paths, with the costs of its runs and those that paths
// promise. A start from which neither arrives may be past saving, and its cost would drown the others.
func contested(runs rollout.Runs, found []float64) (starts [][]float64, costs, promised []float64) {
	for k, run := range runs {
		if run.Settled || !math.IsInf(found[k], 1) {
			starts, costs = append(starts, run.Start), append(costs, run.Score)
			promised = append(promised, min(found[k], run.Score)) // More paths would make up for those that are worse.
		}
	}
	return starts, costs, promised
}

// hardest returns the starts of the final round, with the lattice's costs: those where paths promise
// most, and as many of the others, since paths that lose there must not win.
func hardest(starts [][]float64, costs, promised []float64) (chosen [][]float64, chosenCosts []float64) {
	order, losses := make([]int, len(starts)), floats.SubTo(make([]float64, len(starts)), promised, costs)
	floats.ArgsortStable(losses, order)
	for place, k := range order {
		if place < finalRuns/2 || place%max(1, 2*len(order)/finalRuns) == 0 {
			chosen, chosenCosts = append(chosen, starts[k]), append(chosenCosts, costs[k])
		}
	}
	return chosen, chosenCosts
}

// try runs a solution on the learned model, as it will act.
func try(
	ctx context.Context, p value.Problem, s *value.Solution, starts [][]float64, seconds float64,
) (rollout.Runs, error) {
	return rollout.Trial{
		Task: p.Task, Goal: s.Goal, NewActor: func() rollout.Actor { return s.Function.Actor(true) },
		Starts: starts, Duration: seconds, EndsAtGoal: true,
	}.Run(ctx)
}

// beats reports whether some costs are clearly lower than others, from the same starts.
func beats(costs, others []float64) bool {
	var saved, total float64
	shares := make([]float64, len(costs))
	for k, other := range others {
		saved, total = saved+other-costs[k], total+math.Abs(other)
	}
	for k, other := range others {
		shares[k] = (other - costs[k]) / max(math.Abs(other), total/float64(4*len(others)))
	}
	slices.Sort(shares)
	return saved > meanSaving*total ||
		saved > 0 && (shares[len(shares)/2] > medianSaving || shares[len(shares)-1] > runSaving)
}
