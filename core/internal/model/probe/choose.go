package probe

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/core/internal/model/symbolic"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// chooser picks the first kind of model that is within the target: mechanics, then a kernel with or without
// mechanics under it, and then the problem's equations. Failing all three, it takes the kernel.
type chooser struct {
	dataset
	warnings []string

	surveyed  bool
	mechanics *mechanics.Model    // nil if it explains little, or a kernel does better without it
	equations *symbolic.Equations // nil if there are none, or the system does not follow them
	fit       *generator.Fit      // the last round's
}

// choose returns nil if more samples may help, unless these are the last.
func (c *chooser) choose(ctx context.Context, last bool) (*Result, error) {
	first := !c.surveyed
	if first {
		c.survey(ctx)
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case c.mechanics != nil && c.validate(c.mechanics) <= c.enoughAlone():
		return c.result(summary.Mechanics, c.mechanics), nil
	case c.equations != nil && tooCoupled(c.spec):
		return c.result(summary.Equations, c.equations), nil
	}
	if first {
		if r := c.tryMidpoints(ctx); r != nil {
			return r, nil
		}
	}
	if err := c.fitKernel(ctx, first); err != nil {
		return nil, err
	}
	miss := slices.Max(c.fit.Validation)
	last = last || miss > abandonError && len(c.spec.States) > maxKernelStates && c.spec.Solver.Samples == 0
	switch {
	case c.equations != nil && (miss > continueError || last && miss > generator.TargetError):
		return c.result(summary.Equations, c.equations), nil
	case c.mechanics != nil && c.equations == nil && !c.pays(miss) && (last || len(c.spec.States) > tableAxes):
		return c.result(summary.Mechanics, c.mechanics), nil
	case !last && max(miss, slices.Max(c.fit.Errors)) > generator.TargetError:
		return nil, nil
	}
	r, err := c.tabulate(ctx)
	switch {
	case err != nil && !errors.Is(err, generator.ErrTooLarge):
		return nil, err
	case c.equations != nil && (err != nil || slices.Max(r.Errors) > generator.TargetError):
		return c.result(summary.Equations, c.equations), nil
	case c.mechanics != nil && (err != nil || !c.pays(c.validate(r.Dynamics))):
		return c.result(summary.Mechanics, c.mechanics), nil
	}
	return r, err
}

// pays reports whether a residual with some error is worth its tables, which are far slower than mechanics alone.
func (c *chooser) pays(miss float64) bool { return miss < worthResidual*c.validate(c.mechanics) }

// enoughAlone returns the error at which mechanics needs no residual.
func (c *chooser) enoughAlone() float64 {
	if len(c.spec.States) > tableAxes && c.equations == nil {
		return largeAlone
	}
	return generator.TargetError / 2
}

// survey finds the models that need no kernel.
func (c *chooser) survey(ctx context.Context) {
	c.surveyed, c.mechanics, c.equations = true, nil, new(symbolic.Equations)
	training, validation, _ := c.parts()
	// A Go program or a simulator node may answer for a problem whose equations are only a sketch.
	if c.equations.Prepare(c.spec) != nil ||
		!(slices.Max(c.errors(symbolic.Exact(c.spec), slices.Concat(training, validation))) <= generator.TargetError) {
		c.equations = nil
	}
	c.mechanics = c.fitMechanics(ctx)
}

// tooCoupled reports whether a problem's equations show that a kernel would take long, and then miss the target.
func tooCoupled(spec *problem.Spec) bool {
	for _, rate := range spec.System.Rates {
		used := 0
		for i := range spec.States {
			if rate.Uses(i) {
				used++
			}
		}
		if !rate.Affine() && (used > tableAxes || len(spec.States) > maxKernelStates) {
			return true
		}
	}
	return false
}

// fitKernel regresses what mechanics leaves. If that misses the target in the first round, it regresses the whole
// motion too, and goes on with the better.
func (c *chooser) fitKernel(ctx context.Context, first bool) (err error) {
	if c.points == nil {
		c.mechanics = nil
		c.fit, err = c.fitScattered(ctx)
		return err
	}
	whole := generator.Targets{Points: c.points, InputSizes: inputSizes(c.lifted)}
	if c.mechanics == nil {
		c.fit, err = generator.FitPoints(ctx, c.lifted, whole, c.fit)
		return err
	}
	residual := generator.Targets{Points: c.residual(c.mechanics), Whole: c.points, InputSizes: whole.InputSizes}
	c.fit, err = generator.FitPoints(ctx, c.lifted, residual, c.fit)
	if err != nil || !first || len(c.spec.States) > tableAxes || slices.Max(c.fit.Validation) <= generator.TargetError {
		return err
	}
	alone, err := generator.FitPoints(ctx, c.lifted, whole, nil)
	if err == nil && slices.Max(alone.Validation) < slices.Max(c.fit.Validation) {
		c.mechanics, c.fit = nil, alone
	}
	return err
}

func (c *chooser) fitScattered(ctx context.Context) (*generator.Fit, error) {
	var states, inputs, rates [][]float64
	for k, group := range c.groups {
		s := group[k%len(group)]
		states, inputs, rates = append(states, s.State), append(inputs, s.Input), append(rates, s.Derivative)
	}
	return generator.FitScattered(ctx, c.spec, states, inputs, rates)
}

// tabulate returns the kernel's fit in the form that is shipped, with that form's own errors.
func (c *chooser) tabulate(ctx context.Context) (*Result, error) {
	tolerance := generator.Tolerance(c.fit.Validation)
	if c.mechanics != nil {
		tolerance = min(tolerance/c.validate(c.mechanics), maxResidualTolerance)
	}
	tables, err := generator.Tabulate(ctx, c.lifted, &c.fit.Generator, tolerance)
	if err != nil {
		return nil, err
	}
	var r *Result
	switch {
	case c.mechanics != nil:
		sum := *c.mechanics
		sum.Residual = tables
		r = c.result(summary.MechanicsKernel, &sum)
	case len(c.nonaffine) > 0:
		lifted := &generator.LiftedTables{Tables: *tables, Nonaffine: c.nonaffine}
		if err := lifted.Prepare(c.spec); err != nil {
			return nil, err
		}
		r = c.result(summary.Kernel, lifted)
	default:
		r = c.result(summary.Kernel, tables)
	}
	fitted, shipped := slices.Max(c.fit.Errors), slices.Max(r.Errors)
	if tables.Loosened() && shipped > max(tableWarning, 2*fitted) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the model's tables are at their largest, and raise its error from %.2g%% to %.2g%%; more samples will not help, so narrow the ranges, or hold some joints fixed", 100*fitted, 100*shipped))
	}
	return r, nil
}

func (c *chooser) result(kind string, dynamics model.Dynamics) *Result {
	_, _, heldOut := c.parts()
	r := &Result{
		Dynamics: dynamics, Kind: kind, Errors: c.errors(dynamics.Evaluator(), heldOut), HeldOut: len(heldOut),
		Warnings: slices.Clone(c.warnings), chooser: *c,
	}
	for _, group := range c.groups {
		r.States = append(r.States, group[0].State)
	}
	if len(c.nonaffine) == 0 {
		r.Points = c.points
	}
	return r
}
