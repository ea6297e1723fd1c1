package core

import (
	"context"
	"slices"

	"github.com/khjb/khjb/core/internal/check/audit"
	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/probe"
	"github.com/khjb/khjb/core/internal/numeric/spline"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// System is a simulator that can be put in any state. One goroutine uses it at a time.
type System interface {
	// Derivative sets dst to ẋ at the state x under the input u. A system
	// that can only step gives the change of state divided by its step.
	Derivative(dst, x, u []float64) error
}

// Sample is ẋ at one state under one input.
type Sample struct{ State, Input, Derivative []float64 }

// Data is what a policy is learned from: see Probed, Asked, Observed and Recorded.
type Data interface {
	learn(ctx context.Context, spec *problem.Spec, solver value.Solver, progress reporter) (*evidence, error)
}

// evidence is a learned generator, and what its data says about trusting it.
type evidence struct {
	dynamics    model.Dynamics
	uncertainty *spline.Field // or nil
	model       summary.Model
	flaws       *flaws.Set  // as measured, or nil
	logs        *audit.Logs // nil for other data
	// points are measurements of f and G for a solver that has a grid. Without them it reads the model.
	points             []generator.Point
	warnings, refusals []string
	// refine samples at further states, and learns again. It is nil if the system cannot be asked.
	refine func(ctx context.Context, states [][]float64) (*evidence, error)
}

// Probed samples a system under zero and one-hot inputs, and then checks the policy on it.
func Probed(system System) Data {
	if far, isRemote := system.(remote); isRemote {
		return probed{far.Answer, system}
	}
	return probed{func(ctx context.Context, batch []Sample) error {
		for _, s := range batch {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := system.Derivative(s.Derivative, s.State, s.Input); err != nil {
				return err
			}
		}
		return nil
	}, system}
}

type probed struct {
	asked
	system System
}

// Asked is Probed for a system that answers many samples at once. The function
// fills in each Derivative of a batch. It is called a few times for the model,
// and for the check up to a few times in each period of a run.
func Asked(answer func(ctx context.Context, batch []Sample) error) Data { return asked(answer) }

type asked func(context.Context, []Sample) error

func (answer asked) ask(ctx context.Context, probes []probe.Sample) error {
	batch := make([]Sample, len(probes))
	for k, s := range probes {
		batch[k] = Sample(s)
	}
	err := answer(ctx, batch)
	for k, s := range batch {
		probes[k].Derivative = s.Derivative
	}
	return err
}

// samplesBesideGrid is the most states sampled for the model when the solver measures a grid of
// its own. The policy is checked against that model, which a coarse grid could not give.
const samplesBesideGrid = 512

func (answer asked) learn(
	ctx context.Context, spec *problem.Spec, solver value.Solver, progress reporter,
) (*evidence, error) {
	most := spec.Solver.Samples
	if solver.Grid != nil {
		most = samplesBesideGrid
	}
	result, err := probe.Learn(ctx, spec, answer.ask, most, progress)
	if err != nil {
		return nil, err
	}
	if solver.Grid == nil {
		return refinable(result, nil), nil
	}
	if !model.Affine(result.Dynamics) {
		return nil, spec.Errorf("solver.name", "the system is not affine in its input, which the %s solver needs; remove this key", solver.Name)
	}
	grid, err := solver.Grid(spec)
	if err != nil {
		return nil, err
	}
	points, err := probe.Measure(ctx, spec, answer.ask, grid)
	if err != nil {
		return nil, err
	}
	return refinable(result, points), nil
}

// refinable returns the evidence of probes. grid is nil, or what was measured at the solver's own states.
func refinable(r *probe.Result, grid []generator.Point) *evidence {
	e := newEvidence("probes", r)
	if grid != nil {
		e.points = grid
		e.model.Samples += len(grid)
	}
	e.refine = func(ctx context.Context, states [][]float64) (*evidence, error) {
		refined, err := r.Refine(ctx, states)
		if err != nil {
			return nil, err
		}
		return refinable(refined, grid), nil
	}
	return e
}

// Observed learns from samples at states and inputs that khjb did not choose.
func Observed(samples []Sample) Data { return observed(samples) }

type observed []Sample

func (o observed) learn(ctx context.Context, spec *problem.Spec, _ value.Solver, progress reporter) (*evidence, error) {
	samples := make([]probe.Sample, len(o))
	for k, s := range o {
		samples[k] = probe.Sample(s)
	}
	progress("learning the generator", 0, 0)
	result, err := probe.Observe(ctx, spec, samples)
	if err != nil {
		return nil, err
	}
	return newEvidence("samples", result), nil
}

func newEvidence(source string, r *probe.Result) *evidence {
	return &evidence{
		dynamics: r.Dynamics, points: r.Points, warnings: slices.Clone(r.Warnings),
		model: summary.Model{
			Kind: r.Kind, Source: source, Samples: len(r.States), HeldOut: r.HeldOut, Errors: r.Errors,
			States: r.States[:min(len(r.States), summary.MaxStates)],
		},
	}
}
