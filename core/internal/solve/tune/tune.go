// Package tune chooses the lattice solver's settings. It solves from coarse to
// fine, and lets rollouts on the learned model decide what no formula can.
package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/control"
	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Solver is the lattice solver.
var Solver = value.Solver{
	Name:       problem.Lattice,
	Empty:      func() value.Function { return new(control.Law) },
	Affordable: affordable,
	Solve:      solve,
}

type tuner struct {
	task     *plant.Task
	steady   *goal.Goal // as found: each trial scales its handover
	progress func(stage string, done, total int)
	starts   [][]float64

	// In seconds: the next solve's horizon, the longest that a run may last, and how long the last ones did.
	horizon, patience, runTime float64
	stages                     []summary.Stage
}

// candidate is a law, and how it did.
type candidate struct {
	control.Law
	settings lattice.Settings
	horizon  float64 // that it took to converge
	handover float64 // times the basin's level
	patience float64 // the longest that its runs may last
	paths    rollout.Runs
	agrees   bool // Its runs cost about what those of the last lattice did.
}

// solve returns the best policy that it finds within the problem's budgets.
func solve(ctx context.Context, p value.Problem) (*value.Solution, error) {
	t := &tuner{task: p.Task, steady: p.Goal, progress: p.Progress}
	t.horizon, t.patience = longestHorizon/p.Task.Frequency, t.clampPatience(0)
	t.runTime, t.starts = t.patience, t.chooseStarts()
	best, err := t.refine(ctx)
	if err != nil {
		return nil, err
	}
	t.settleMotion(best)
	best.Value.Pack()
	return &value.Solution{
		Function: &best.Law, Goal: best.Goal, Summary: t.describe(best),
		Runs: t.checkRuns(best), Patience: t.patience,
	}, nil
}

// refine solves on ever finer lattices, each laid out for the runs on the one before. It stops at the end
// of the budget or, if the problem sets none, once a finer lattice no longer lowers the cost.
func (t *tuner) refine(ctx context.Context) (*candidate, error) {
	spec, prior := t.task.Spec, firstLayout(t.task, t.steady)
	shape, most := prior, t.finest(usualHorizon/t.task.Frequency)
	var coarse *lattice.Value
	var best *candidate
	for size := coarsest(spec, most); ; {
		c, err := t.solve(ctx, t.settings(shape, shape.counts(spec, size, most)), coarse)
		// A lattice that only lays out the next needs no more than runs that arrive.
		if err == nil && (size == most || adaptive(spec) || c.paths.Settled() < workingShare) {
			c, err = t.chooseActor(ctx, c)
		}
		if err != nil {
			return nil, err
		}
		t.timeRuns(c)
		isLast, converged := size == most, false
		if adaptive(spec) && best != nil {
			next, _ := t.nextSize(size)
			best, converged, err = t.compare(ctx, best, c, t.solveSeconds(next, t.horizon))
		} else {
			best = c
		}
		if isLast || converged || err != nil {
			return best, err
		}
		size, most = t.nextSize(size)
		shape, coarse = shape.refined(t.task, prior, c.Value, c.paths), c.Value
	}
}

// chooseActor returns a plain candidate as it is best to act: with its handover, and a look-ahead if that pays.
func (t *tuner) chooseActor(ctx context.Context, plain *candidate) (*candidate, error) {
	t.progress("choosing how to act", 0, 0)
	plain, err := t.chooseHandover(ctx, plain)
	if err != nil {
		return nil, err
	}
	return t.chooseLookahead(ctx, plain)
}

// pins returns the states that LQR holds, or nil if there are none or noise can shake a run out of them.
func (t *tuner) pins() *lattice.Pins {
	if t.basin() == 0 || t.task.Noisy() || t.task.Spec.Solver.Handover.Off {
		return nil
	}
	return &lattice.Pins{
		Rate: t.steady.Rate, Each: func(visit func([]float64, float64)) { t.steady.Held(t.task, pinSamples, visit) },
	}
}

// settings returns those of the next solve, with so many centres on each axis.
func (t *tuner) settings(shape *layout, counts []int) lattice.Settings {
	axes := shape.axes(t.task.Spec, counts)
	return lattice.Settings{
		Axes: axes, Levels: levels(t.task, t.steady), Tau: t.timeStep(lattice.Centres(axes)),
		Tolerance: tolerance, Horizon: cmp.Or(t.task.Spec.Solver.Horizon, t.horizon), Pins: t.pins(),
		Trespass: boxCharge * shape.typical,
	}
}

// solve solves on one lattice, starting from a coarser one or from nil, and tries the plain policy.
func (t *tuner) solve(ctx context.Context, settings lattice.Settings, coarse *lattice.Value) (*candidate, error) {
	runtime.GC() // The last solve's flows go before this one's come.
	law := control.Law{Task: t.task, Tau: settings.Tau}
	c := &candidate{Law: law, settings: settings, handover: 1, patience: t.patience}
	centres, most := int(lattice.Centres(settings.Axes)), int(math.Ceil(settings.Horizon/settings.Tau))
	stage := fmt.Sprintf("solving on %d centres", centres)
	t.progress(stage, 0, most)
	solution, err := lattice.Solve(ctx, t.task, settings, coarse, func(sweeps int) {
		t.progress(stage, min(sweeps, most), most)
	})
	if err != nil {
		return nil, err
	}
	t.progress(stage, most, most)
	t.stages = append(t.stages, summary.Stage{Centres: centres, Sweeps: solution.Sweeps, Residuals: solution.Residuals})
	c.Value, c.horizon = solution.Value, float64(solution.Sweeps)*settings.Tau
	if err := t.try(ctx, c); err != nil {
		return nil, err
	}
	return c, t.reconsiderGoal(ctx, c)
}

// timeRuns sets the next horizon, and the length of a run, from how long the last runs took.
func (t *tuner) timeRuns(c *candidate) {
	arrived := slices.DeleteFunc(slices.Clone(c.paths), func(p rollout.Run) bool { return !p.Settled })
	if t.arrives() && c.paths.Settled() > lostShare {
		// The next solve starts from this one's V, which stands for the rest of a longer run.
		t.horizon = max(arrived.Quantile(0.5, arrival), c.Tau)
		t.patience = t.clampPatience(patienceMargin * arrived.Quantile(workingShare, arrival))
	} else {
		t.horizon = max(c.horizon, usualHorizon/t.task.Frequency)
		t.patience = max(t.patience, t.clampPatience(c.horizon))
	}
}

func (t *tuner) clampPatience(span float64) float64 {
	spec := t.task.Spec
	return min(max(span, leastPatience/t.task.Frequency, spec.Run.Duration, leastPeriods*spec.Period),
		problem.MaxRunPeriods*spec.Period)
}

func (t *tuner) describe(c *candidate) summary.Solve {
	s := summary.Solve{Solver: problem.Lattice, Centres: len(c.Value.Data), Step: c.settings.Tau, Stages: t.stages}
	for _, axis := range c.Value.Axes {
		s.Lattice = append(s.Lattice, len(axis.Knots))
	}
	for _, values := range c.settings.Levels {
		s.Levels = append(s.Levels, len(values))
	}
	if c.Lookahead != nil {
		s.Lookahead = c.Lookahead.Horizon(t.task.Spec.Period)
	}
	return s
}
