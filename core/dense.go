package core

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/archive"
	"github.com/khjb/khjb/core/internal/dense"
	"github.com/khjb/khjb/core/internal/generator"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/probe"
	"github.com/khjb/khjb/core/internal/rollout"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// checkSamples is the most states sampled for the model on which a dense policy is checked.
const checkSamples = 512

// denseTie is the share of cost within which two settings are as good as each other.
const denseTie = 0.005

// probeGrid measures the dense solver's grid. The policy is checked on a model
// from other samples, which a coarse grid could not give.
func probeGrid(ctx context.Context, spec *problem.Spec, ask probe.Ask, progress reporter) (*evidence, error) {
	grid, err := dense.Grid(spec)
	if err != nil {
		return nil, err
	}
	result, err := probe.Learn(ctx, spec, ask, checkSamples, progress)
	if err != nil {
		return nil, err
	}
	e := newEvidence("probes", result)
	e.model.Samples += len(grid)
	e.points, err = probe.Measure(ctx, spec, ask, grid)
	return e, err
}

// solveDense runs Algorithm 1 with each setting worth trying, and keeps the
// best in rollouts. It returns the time that a run needs.
func solveDense(
	ctx context.Context, c *archive.Contents, points []generator.Point, progress reporter,
) (patience float64, err error) {
	samples, err := denseSamples(c.Task, points)
	if err != nil {
		return 0, err
	}
	spec, best := c.Task.Spec, math.Inf(1)
	c.Goal = c.Goal.Scaled(0) // The paper hands over to nothing.
	patience = max(spec.Run.Duration, 30/c.Task.Pace)
	candidates := dense.Candidates(spec, samples)
	// Kernels go wrong at the edge of the box first, so some runs start out there.
	starts := append(rollout.Starts(c.Task, c.Goal, 12, 10),
		plant.Scatter(plant.Box(spec), 12, uint64(spec.Solver.Seed), 11)...)
	for _, settings := range candidates {
		stage := summary.Stage{Centres: len(samples)}
		solution, failure := dense.Solve(ctx, samples, spec.Inputs, settings, func(step int, change float64) {
			stage.Sweeps = step
			if step%10 == 0 && change < math.MaxFloat64 {
				stage.Residuals = append(stage.Residuals, change)
			}
			progress("solving", step, settings.Steps)
		})
		if err = failure; errors.Is(err, dense.ErrDiverged) {
			continue
		} else if err != nil {
			return 0, err
		}
		score, settled := 0.0, 0.0
		if len(candidates) > 1 {
			actor := func() rollout.Actor { return denseActor{solution, spec.Inputs} }
			paths, err := rollout.Trial{
				Task: c.Task, Goal: c.Goal, NewActor: actor, Starts: starts, Duration: patience,
			}.Run(ctx)
			if err != nil {
				return 0, err
			}
			steady := c.Goal.Rate * c.Task.Discounted(patience)
			score, settled = paths.Mean(func(p *rollout.Path) float64 { return denseScore(p, steady) }), paths.Settled()
		}
		// Cost is flat near the optimum, so a tie goes to the earlier and smoother kernel.
		if margin := denseTie * math.Abs(score); score < best-margin {
			best, c.Dense = score, solution
			c.Summary.Solve = summary.Solve{
				Solver: problem.Dense, Centres: len(samples), Step: settings.TimeStep, Stages: []summary.Stage{stage},
			}
		} else if score < best+margin/10 && settled == 1 {
			break // Two kernels that agree so closely have both found the optimum.
		}
	}
	if c.Dense == nil {
		return 0, spec.Errorf("solver", "%w", err)
	}
	return patience, nil
}

// denseScore spares a run that settles the charge for leaving the box, of which Algorithm 1 knows nothing.
func denseScore(p *rollout.Path, steady float64) float64 {
	if p.Settled {
		return p.Cost - steady
	}
	return p.Score
}

func denseSamples(t *plant.Task, points []generator.Point) ([]dense.Sample, error) {
	p, width := t.Plant(0), 1+len(t.Spec.Inputs)
	if points == nil {
		grid, err := dense.Grid(t.Spec)
		if err != nil {
			return nil, err
		}
		for _, x := range grid {
			points = append(points, generator.Point{
				State: x, Rows: slices.Collect(slices.Chunk(slices.Clone(p.Rows(x)), width)),
			})
		}
	}
	samples := make([]dense.Sample, len(points))
	for k, point := range points {
		columns := make([][]float64, width)
		for e, value := range slices.Concat(point.Rows...) {
			columns[e%width] = append(columns[e%width], value)
		}
		samples[k] = dense.Sample{
			State: point.State, Drift: columns[0], Control: columns[1:], Cost: p.Cost(point.State),
		}
		if math.IsNaN(samples[k].Cost - samples[k].Cost) {
			return nil, plant.CostError(t.Spec, point.State)
		}
	}
	return samples, nil
}

type denseActor struct {
	solution *dense.Solution
	inputs   []problem.Input
}

func (a denseActor) Act(u, x []float64) { a.solution.Act(u, x, a.inputs) }
func (a denseActor) Reset()             {}
