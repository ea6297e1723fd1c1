// Package tune chooses the lattice solver's settings. It solves from coarse to
// fine, and lets rollouts on the learned model decide what no formula can.
package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/khjb/khjb/core/internal/control"
	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/lattice"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/rollout"
	"github.com/khjb/khjb/internal/problem"
	"github.com/khjb/khjb/internal/summary"
)

// Times are in units of 1/Pace.
const (
	usualHorizon   = 10
	longestHorizon = 150
	leastPatience  = 25
	tolerance      = 3e-4
)

// Result is a finished policy.
type Result struct {
	Law      *control.Law
	Summary  summary.Solve
	Patience float64 // the seconds that a run may need
}

type tuner struct {
	task     *plant.Task
	steady   *goal.Goal // as found: each trial scales its handover
	progress func(stage string, done, total int)
	starts   [][]float64

	horizon, patience float64
	stages            []summary.Stage
}

// candidate is a law, and how it did.
type candidate struct {
	control.Law
	settings lattice.Settings
	handover float64 // times the basin's level
	paths    rollout.Paths
	score    float64
}

// Solve returns the best policy that it finds within the problem's budgets.
func Solve(ctx context.Context, task *plant.Task, g *goal.Goal, progress func(stage string, done, total int)) (*Result, error) {
	t := &tuner{task: task, steady: g, progress: progress, horizon: longestHorizon / task.Pace}
	t.patience = t.clampPatience(0)
	t.starts = t.chooseStarts()
	trace("pace %.3g maxstep %.3g costscale %.4g reach %v reads %d goal %+v", task.Pace, task.MaxStep, task.CostScale, task.Reach, task.Model.Dynamics.Reads(), g.Points)
	best, err := t.refine(ctx)
	if err != nil {
		return nil, err
	}
	progress("choosing how to act", 0, 0)
	if best, err = t.chooseHandover(ctx, best, 1.0/16, 0.25, 4); err != nil {
		return nil, err
	}
	if best, err = t.chooseLookahead(ctx, best); err != nil {
		return nil, err
	}
	t.settleMotion(best)
	return &Result{&best.Law, t.describe(best), t.patience}, nil
}

// refine solves on ever finer lattices, each laid out for the paths of the one before.
func (t *tuner) refine(ctx context.Context) (*candidate, error) {
	spec, prior := t.task.Spec, firstLayout(t.task, t.steady)
	shape, stretch := prior, 1.0
	most := finest(t.task, cmp.Or(spec.Solver.Horizon, usualHorizon/t.task.Pace))
	var best *candidate
	for stages := sizes(spec, most); len(stages) > 0; stages = stages[1:] {
		settings := lattice.Settings{
			Axes: shape.axes(spec, shape.counts(spec, stages[0], most)), Levels: levels(t.task, t.steady),
			Tolerance: knob("TOL", tolerance), Horizon: cmp.Or(spec.Solver.Horizon, t.horizon),
		}
		stretches := []float64{stretch}
		if len(stages) == 3 && spec.Solver.Tau == 0 && knob("SEARCH", 1) > 0 {
			stretches = []float64{1, 0.6, 1.6}
		}
		coarse, tried := best, map[float64]bool{}
		for k, factor := range stretches {
			if settings.Tau = wholePeriods(t.task, cmp.Or(spec.Solver.Tau, factor*naturalTau(t.task, stages[0]))); tried[settings.Tau] {
				continue
			}
			tried[settings.Tau] = true
			c, err := t.solve(ctx, settings, coarse)
			if err != nil {
				return nil, err
			}
			if k == 0 || c.beats(best, 0.01) {
				best, stretch = c, factor
			}
		}
		if err := t.reconsiderGoal(ctx, best); err != nil {
			return nil, err
		}
		t.timeRuns(best)
		shape = shape.refined(t.task, prior, best.Value, best.paths)
		if coarse == nil && len(stages) > 1 {
			// The first paths show how long a horizon this task needs.
			most = max(stages[1], finest(t.task, cmp.Or(spec.Solver.Horizon, t.horizon)))
			later := sizes(spec, most)
			for len(later) > 1 && later[0] < 2*stages[0] {
				later = later[1:]
			}
			stages = append(stages[:1], later...)
		}
	}
	return best, nil
}

func (t *tuner) solve(ctx context.Context, settings lattice.Settings, coarse *candidate) (*candidate, error) {
	runtime.GC() // The last solve's flows go before this one's come.
	began := time.Now()
	c := &candidate{Law: control.Law{Task: t.task}, settings: settings, handover: 1}
	var from *lattice.Value
	if coarse != nil {
		from, c.handover = coarse.Value, coarse.handover
	}
	centres, most := int(lattice.Centres(settings.Axes)), int(math.Ceil(settings.Horizon/settings.Tau))
	stage := fmt.Sprintf("solving on %d centres", centres)
	t.progress(stage, 0, most)
	solution, err := lattice.Solve(ctx, t.task, settings, from, func(sweeps int) { t.progress(stage, min(sweeps, most), most) })
	if err != nil {
		return nil, err
	}
	t.progress(stage, most, most)
	t.stages = append(t.stages, summary.Stage{Centres: centres, Sweeps: solution.Sweeps, Residuals: solution.Residuals})
	c.Value = solution.Value
	solved := time.Since(began)
	err = t.try(ctx, c)
	trace("%v tau %.3g sweeps %d resid %.2g: %v (model %.2f) + %v score %.5g settled %.2f patience %.3g", t.describe(c).Lattice, settings.Tau, solution.Sweeps, solution.Residuals[len(solution.Residuals)-1],
		solved.Round(time.Millisecond), float64(centres)*secondsPerCentre(t.task, float64(centres), settings.Tau, float64(solution.Sweeps)), (time.Since(began) - solved).Round(time.Millisecond), c.score, c.paths.Settled(), t.patience)
	return c, err
}

// timeRuns sets the next horizon, and the length of a run, from how long the last runs took.
func (t *tuner) timeRuns(c *candidate) {
	converged := float64(t.stages[0].Sweeps) * c.settings.Tau
	var arrived rollout.Paths
	for _, path := range c.paths {
		if path.Settled && (len(t.steady.Points) > 0 || t.task.Spec.Finished != nil) {
			arrived = append(arrived, path)
		}
	}
	if 2*len(arrived) > len(c.paths) {
		arrival := arrived.Quantile(0.9, func(p *rollout.Path) float64 { return p.Arrival })
		t.horizon, t.patience = max(knob("HORIZON", 1.2)*arrival, 4/t.task.Pace), t.clampPatience(3*arrival)
	} else if len(t.stages) == 1 {
		t.horizon, t.patience = max(converged, usualHorizon/t.task.Pace), t.clampPatience(2*converged)
	}
}

func (t *tuner) clampPatience(span float64) float64 {
	spec := t.task.Spec
	return min(max(span, leastPatience/t.task.Pace, spec.Run.Duration, 40*spec.Period), problem.MaxRunPeriods*spec.Period)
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
