// Package core learns a globally near-optimal feedback policy from samples of
// a system, after Bevanda et al., "Kernel-Based Optimal Control: An
// Infinitesimal Generator Approach" (2025).
//
// For dX = (f(X) + G(X)u) dt + √(2ε) dW, with f and G unknown, it minimises the
// long-run average of q(x) + r(u). Read a [Problem], [Learn] a [Policy] from
// some [Data], and close the loop with its [Controller].
package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/khjb/khjb/core/internal/act/estimate"
	"github.com/khjb/khjb/core/internal/check/audit"
	"github.com/khjb/khjb/core/internal/check/replay"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/store/archive"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// ErrUnfit is wrapped by the error of a policy that fails its own check.
var ErrUnfit = errors.New("the policy failed its check")

// Progress says how far a stage of learning has come. Total is 0 if it is not known.
type Progress struct {
	Stage       string
	Done, Total int
}

type reporter = func(stage string, done, total int)

// Learn samples, learns the generator, solves the HJB equation and checks the
// policy: on the system itself, if the data came from one that can be asked.
// The same problem and data give the same policy at any thread count.
// progress may be nil. It is called on the caller's goroutine, as is the system.
//
// With [ErrUnfit] it returns the policy too, to be looked at and not to be run.
func Learn(ctx context.Context, p *Problem, data Data, progress func(Progress)) (*Policy, error) {
	spec := problem.Of(p)
	report := func(stage string, done, total int) {
		if progress != nil {
			progress(Progress{stage, done, total})
		}
	}
	solver, err := chooseSolver(spec)
	if err != nil {
		return nil, err
	}
	e, err := data.learn(ctx, spec, solver, report)
	if err != nil {
		return nil, err
	}
	c, err := solveUntilItWorks(ctx, spec, solver, e, realityOf(data), report)
	if err != nil {
		return nil, err
	}
	if shown, ok := data.(summary.Shown); ok && c.Summary.Model.Forecast != nil {
		c.Summary.Model.Logs = replay.Logs(c.Task, c.Summary.Flaws, shown.Wholes(), c.Summary.Model.Forecast.Horizon)
	}
	policy, err := publish(c)
	if err == nil && !c.Summary.Fit {
		err = fmt.Errorf("%w: %s", ErrUnfit, c.Summary.Verdict)
	}
	return policy, err
}

// solveUntilItWorks learns again, with more samples, for as long as a policy fails where the model is wrong.
func solveUntilItWorks(
	ctx context.Context, spec *problem.Spec, solver value.Solver, e *evidence, r *reality, report reporter,
) (*archive.Contents, error) {
	for attempts := 1; ; attempts++ {
		c, trial, err := attempt(ctx, spec, solver, e, r, report)
		if err != nil || trial.Works() || attempts == mostAttempts(spec) {
			return c, err
		}
		if e, err = r.refined(ctx, e, trial); e == nil {
			return c, err
		}
		report("learning again where the runs parted from the model", 0, 0)
	}
}

// attempt solves on one model, and checks the result.
func attempt(
	ctx context.Context, spec *problem.Spec, solver value.Solver, e *evidence, r *reality, report reporter,
) (*archive.Contents, *audit.Trial, error) {
	c, err := pose(spec, e)
	if err != nil {
		return nil, nil, err
	}
	solution, err := solver.Solve(ctx, value.Problem{Task: c.Task, Goal: c.Goal, Measured: e.points, Progress: report})
	if err != nil {
		return nil, nil, err
	}
	c.Value, c.Goal, c.Summary.Solve = solution.Function, solution.Goal, solution.Summary
	c.Summary.Solve.WorstCall = 1e-9 * float64(c.Value.Work()+estimate.Work(c.Task, c.Summary.Flaws))
	c.Summary.Warnings = slices.Concat(c.Summary.Warnings, solution.Warnings)
	report("checking", 0, 0)
	trial, err := check(ctx, c, solution, r, e)
	return c, trial, err
}

// pose joins the generator to the cost, and finds the goal.
func pose(spec *problem.Spec, e *evidence) (c *archive.Contents, err error) {
	c = &archive.Contents{}
	c.Summary.Model, c.Summary.Warnings = e.model, e.warnings
	c.Summary.Flaws = cmp.Or(e.flaws, flaws.Stated(spec))
	if c.Task, err = plant.New(c.Summary.Flaws.Behind(spec), e.dynamics, e.uncertainty); err != nil {
		return nil, err
	}
	c.Goal, err = goal.Find(c.Task)
	return c, err
}

// publish goes through the file's bytes, so that a new policy acts exactly as a loaded one.
func publish(c *archive.Contents) (*Policy, error) {
	file, err := c.Encode()
	if err != nil {
		return nil, err
	}
	return ParsePolicy(file)
}
