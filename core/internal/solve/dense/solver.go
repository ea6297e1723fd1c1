package dense

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Solver is the paper's Algorithm 1.
var Solver = value.Solver{
	Name:  problem.Dense,
	Empty: func() value.Function { return new(Solution) },
	Affordable: func(spec *problem.Spec) error {
		_, err := Grid(spec)
		return err
	},
	Grid:  Grid,
	Solve: solveBest,
}

// solveBest runs Algorithm 1 with each setting worth trying, and keeps the best in rollouts.
func solveBest(ctx context.Context, p value.Problem) (*value.Solution, error) {
	samples, err := samplesOf(p.Task, p.Measured)
	if err != nil {
		return nil, err
	}
	spec, least := p.Task.Spec, math.Inf(1)
	best := &value.Solution{
		Goal: p.Goal.Scaled(0), // The paper hands over to nothing.
		Runs: checkRuns, Patience: max(spec.Run.Duration, patience/p.Task.Frequency),
	}
	candidates := Candidates(spec, samples)
	var divergence error
	for _, settings := range candidates {
		solution, solved, err := solveOne(ctx, p, samples, settings)
		if errors.Is(err, ErrDiverged) {
			divergence = err
			continue
		} else if err != nil {
			return nil, err
		}
		score, settled := 0.0, 0.0
		if len(candidates) > 1 {
			score, settled, err = try(ctx, p.Task, best, solution)
			if err != nil {
				return nil, err
			}
		}
		// Cost is flat near the optimum, so a tie goes to the earlier and smoother kernel.
		if margin := tieShare * math.Abs(score); score < least-margin {
			least, best.Function, best.Summary = score, solution, solved
		} else if score < least+agreement*margin && settled == 1 {
			break // Two kernels that agree so closely have both found the optimum.
		}
	}
	if best.Function == nil {
		return nil, spec.Errorf("solver", "%w", divergence)
	}
	return best, nil
}

func solveOne(
	ctx context.Context, p value.Problem, samples []Sample, settings Settings,
) (*Solution, summary.Solve, error) {
	stage := summary.Stage{Centres: len(samples)}
	solution, err := Solve(ctx, samples, p.Task.Spec.Inputs, settings, func(step int, change float64) {
		stage.Sweeps = step
		if step%residualSteps == 0 && change < math.MaxFloat64 {
			stage.Residuals = append(stage.Residuals, change)
		}
		p.Progress("solving", step, settings.Steps)
	})
	if err == nil {
		err = solution.Prepare(p.Task, p.Goal)
	}
	return solution, summary.Solve{
		Solver: problem.Dense, Centres: len(samples), Step: settings.TimeStep, Stages: []summary.Stage{stage},
	}, err
}

// try returns a solution's mean score, and the share of its runs that settle, with the goal and the patience of terms.
func try(ctx context.Context, t *plant.Task, terms *value.Solution, s *Solution) (score, settled float64, err error) {
	// Kernels go wrong at the edge of the box first, so some runs start out there.
	starts := slices.Concat(
		rollout.Starts(t, terms.Goal, trialStarts, usualStream),
		space.Draw(t.Spec, trialStarts, uint64(t.Spec.Solver.Seed), scatteredStream))
	trial := rollout.Trial{Task: t, Goal: terms.Goal, Starts: starts, Duration: terms.Patience}
	trial.NewActor = func() rollout.Actor { return s.Actor(false) }
	paths, err := trial.Run(ctx)
	steady := terms.Goal.Rate * t.Discounted(terms.Patience)
	return paths.Mean(func(p *rollout.Run) float64 { return scoreOf(p, steady) }), paths.Settled(), err
}

// scoreOf spares a run that settles the charge for leaving the box, of which Algorithm 1 knows nothing.
func scoreOf(p *rollout.Run, steady float64) float64 {
	if p.Settled {
		return p.Cost - steady
	}
	return p.Score
}

func samplesOf(t *plant.Task, points []generator.Point) ([]Sample, error) {
	p, width := t.Plant(0), 1+len(t.Spec.Inputs)
	if points == nil {
		grid, err := Grid(t.Spec)
		if err != nil {
			return nil, err
		}
		for _, x := range grid {
			points = append(points, generator.Point{
				State: x, Rows: slices.Collect(slices.Chunk(slices.Clone(p.Rows(x)), width)),
			})
		}
	}
	samples := make([]Sample, len(points))
	for k, point := range points {
		columns := make([][]float64, width)
		for e, value := range slices.Concat(point.Rows...) {
			columns[e%width] = append(columns[e%width], value)
		}
		samples[k] = Sample{
			State: point.State, Drift: columns[0], Control: columns[1:], Cost: p.Cost(point.State),
		}
		if math.IsNaN(samples[k].Cost - samples[k].Cost) {
			return nil, space.CostError(t.Spec, point.State)
		}
	}
	return samples, nil
}
