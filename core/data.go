package core

import (
	"context"

	"github.com/khjb/khjb/core/internal/generator"
	"github.com/khjb/khjb/core/internal/probe"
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
	learn(ctx context.Context, spec *problem.Spec, progress reporter) (*evidence, error)
}

// evidence is a learned generator, and what its data says about trusting it.
type evidence struct {
	generator *generator.Generator
	model     summary.Model
	// points are measurements of f and G for the dense solver. Without them it reads the model.
	points             []generator.Point
	warnings, refusals []string
}

// Probed samples a system under zero and one-hot inputs.
func Probed(system System) Data {
	return Asked(func(ctx context.Context, batch []Sample) error {
		for _, s := range batch {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := system.Derivative(s.Derivative, s.State, s.Input); err != nil {
				return err
			}
		}
		return nil
	})
}

// Asked is Probed for a system that answers many samples at once. The function
// fills in each Derivative of a batch, and is called a few times.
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

func (answer asked) learn(ctx context.Context, spec *problem.Spec, progress reporter) (*evidence, error) {
	if spec.Solver.Name == problem.Dense {
		return probeGrid(ctx, spec, answer.ask, progress)
	}
	result, err := probe.Learn(ctx, spec, answer.ask, spec.Solver.Samples, progress)
	if err != nil {
		return nil, err
	}
	return newEvidence("probes", result), nil
}

// Observed learns from samples at states and inputs that khjb did not choose.
func Observed(samples []Sample) Data { return observed(samples) }

type observed []Sample

func (o observed) learn(ctx context.Context, spec *problem.Spec, progress reporter) (*evidence, error) {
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
		generator: &r.Generator, points: r.Points, warnings: r.Warnings,
		model: summary.Model{
			Source: source, Samples: len(r.States), HeldOut: r.HeldOut, Errors: r.Errors,
			States: r.States[:min(len(r.States), summary.MaxStates)],
		},
	}
}
