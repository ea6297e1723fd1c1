package core

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/core/internal/check/audit"
	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	// The model is compared with the system at so many states along the failed check's runs.
	comparedStates = 512
	// It has parted from the system where it misses by this share of the usual speed.
	partingMiss = 1e-3
	// refinedStates of those, the worst, are added to the samples.
	refinedStates = 160
	// A new model is worth a new solve if it leaves at most this share of the mean miss.
	worthwhileMiss = 0.7
)

// mostAttempts is how many solves a problem may have. A second doubles the time, which is all that a given budget
// allows. Without one there may be a third.
func mostAttempts(spec *problem.Spec) int {
	if spec.Has("solver.seconds") {
		return 2
	}
	return 3
}

// refined samples where a trial's runs part from the model, and learns again.
// It returns nil if they do not part, or if more samples do not help.
func (r *reality) refined(ctx context.Context, e *evidence, trial *audit.Trial) (*evidence, error) {
	if r == nil || e.refine == nil {
		return nil, nil
	}
	probes, err := world.Ask(ctx, trial.Task, r.probe, trial.Visits(comparedStates))
	if err != nil {
		return nil, err
	}
	probes = slices.DeleteFunc(probes, func(p world.Probe) bool { return !small.Finite(p.Derivative) })
	misses := world.Misses(trial.Task, e.dynamics.Evaluator(), probes)
	order := make([]int, len(misses))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(misses[b], misses[a]) })
	var states [][]float64
	for _, k := range order[:min(len(order), refinedStates)] {
		if misses[k] > partingMiss {
			states = append(states, probes[k].State)
		}
	}
	if states == nil {
		return nil, nil
	}
	better, err := e.refine(ctx, states)
	if err != nil {
		return nil, err
	}
	left := stat.Mean(world.Misses(trial.Task, better.dynamics.Evaluator(), probes), nil)
	if math.IsInf(left, 0) || left > worthwhileMiss*stat.Mean(misses, nil) {
		return nil, nil
	}
	return better, nil
}
