// Package tune chooses the lattice solver's settings. It solves from coarse to
// fine, and lets rollouts on the learned model decide what no formula can.
package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"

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

	stretch           float64 // of τ, beyond its natural length
	horizon, patience float64
	stages            []summary.Stage
	trialSeconds      float64 // spent so far, on the nominal machine
}

// candidate is a law, and how it did.
type candidate struct {
	control.Law
	settings lattice.Settings
	horizon  float64 // that it took to converge
	handover float64 // times the basin's level
	runs     int     // that it is tried on; 0 for all
	paths    rollout.Paths
	score    float64
}

// solve returns the best policy that it finds within the problem's budgets.
func solve(ctx context.Context, p value.Problem) (*value.Solution, error) {
	t := &tuner{task: p.Task, steady: p.Goal, progress: p.Progress, stretch: 1}
	t.horizon, t.patience = longestHorizon/p.Task.Frequency, t.clampPatience(0)
	t.starts = t.chooseStarts()
	best, err := t.refine(ctx)
	if err != nil {
		return nil, err
	}
	t.progress("choosing how to act", 0, 0)
	best, err = t.chooseHandover(ctx, best)
	if err != nil {
		return nil, err
	}
	best, err = t.chooseLookahead(ctx, best)
	if err != nil {
		return nil, err
	}
	t.settleMotion(best)
	best.Value.Pack()
	runs := checkShare * seconds(t.task.Spec) / best.runSeconds()
	if t.ample(best) {
		runs = min(runs, ampleCheckRuns)
	}
	return &value.Solution{
		Function: &best.Law, Goal: best.Goal, Summary: t.describe(best),
		Runs: int(max(leastCheckRuns, min(mostCheckRuns, runs))), Patience: t.patience,
	}, nil
}

// refine solves on ever finer lattices, each laid out for the paths of the one before.
func (t *tuner) refine(ctx context.Context) (best *candidate, err error) {
	spec, prior := t.task.Spec, firstLayout(t.task, t.steady)
	shape, searched := prior, spec.Solver.Tau > 0 || len(spec.States) > searchStates || !canSearch(spec)
	most := finest(t.task, cmp.Or(spec.Solver.Horizon, usualHorizon/t.task.Frequency), t.stretch)
	for size := coarsest(spec, most); ; size = nextSize(spec, size, most) {
		settings := lattice.Settings{
			Axes: shape.axes(spec, shape.counts(spec, size, most)), Levels: levels(t.task, t.steady),
			Tolerance: coarseTolerance, Horizon: cmp.Or(spec.Solver.Horizon, t.horizon), Pins: t.pins(),
			Trespass: trespassCharge * shape.typical,
		}
		if size == most {
			settings.Tolerance = fineTolerance
		}
		// τ is searched once, on the finest lattice at which that is cheap.
		search := !searched && nextSize(spec, size, most) > most/searchShare && size <= most/searchShare
		best, err = t.chooseTau(ctx, settings, best, search)
		if err != nil {
			return nil, err
		}
		if err := t.reconsiderGoal(ctx, best); err != nil {
			return nil, err
		}
		if size == most {
			t.timeRuns(best.paths, best)
			return best, nil
		}
		paths, err := t.bestPaths(ctx, best)
		if err != nil {
			return nil, err
		}
		t.timeRuns(paths, best)
		shape, searched = shape.refined(t.task, prior, best.Value, paths), searched || search
		most = max(size*1.5, finest(t.task, cmp.Or(spec.Solver.Horizon, t.horizon), t.stretch))
		if spec.Solver.Lattice != nil || spec.Solver.Centres > 0 || most > roomFor(spec) {
			most = max(size, finest(t.task, t.horizon, t.stretch))
		}
		if t.ample(best) {
			most = max(size, min(most, ampleCentres))
		}
	}
}

// ample reports whether a coarse candidate shows that the usual budget is more than the problem needs.
func (t *tuner) ample(c *candidate) bool {
	spec := t.task.Spec
	return spec.Solver.Seconds == 0 && spec.Solver.Centres == 0 && spec.Solver.Lattice == nil &&
		len(spec.States) >= ampleStates && usualPlan(t.task) != nil && c.paths.Settled() >= workingShare
}

// chooseTau solves one stage. If asked to search, it stretches or shrinks τ for as long as that pays.
func (t *tuner) chooseTau(
	ctx context.Context, settings lattice.Settings, coarse *candidate, search bool,
) (*candidate, error) {
	tau := func(stretch float64) float64 {
		return wholePeriods(t.task, cmp.Or(t.task.Spec.Solver.Tau,
			stretch*naturalTau(t.task, lattice.Centres(settings.Axes))))
	}
	settings.Tau = tau(t.stretch)
	best, err := t.solve(ctx, settings, coarse)
	for _, stretches := range [][]float64{longerTaus, shorterTaus} {
		for _, stretch := range stretches {
			settings.Tau = tau(stretch)
			if err != nil || !search || settings.Tau == best.settings.Tau || stretch < 1 && t.stretch > 1 {
				break
			}
			var c *candidate
			c, err = t.solve(ctx, settings, coarse)
			if err != nil || !c.beats(best, tauSaving) {
				break
			}
			best, t.stretch = c, stretch
		}
	}
	return best, err
}

// pins returns the states that LQR holds, or nil if there are none or noise can shake a run out of them.
func (t *tuner) pins() *lattice.Pins {
	if t.basin() == 0 || t.task.Noisy() || t.task.Spec.Solver.Handover.Off {
		return nil
	}
	held := t.steady.Scaled(max(1, leastPinLevel*t.task.CostScale/t.task.Frequency/t.basin()))
	return &lattice.Pins{
		Rate: held.Rate, Each: func(visit func([]float64, float64)) { held.Held(t.task, pinSamples, visit) },
	}
}

func (t *tuner) solve(ctx context.Context, settings lattice.Settings, coarse *candidate) (*candidate, error) {
	runtime.GC() // The last solve's flows go before this one's come.
	law := control.Law{Task: t.task, Tau: settings.Tau}
	c := &candidate{Law: law, settings: settings, handover: 1}
	var from *lattice.Value
	if coarse != nil {
		from, c.handover = coarse.Value, coarse.handover
	}
	centres, most := int(lattice.Centres(settings.Axes)), int(math.Ceil(settings.Horizon/settings.Tau))
	stage := fmt.Sprintf("solving on %d centres", centres)
	t.progress(stage, 0, most)
	solution, err := lattice.Solve(ctx, t.task, settings, from, func(sweeps int) {
		t.progress(stage, min(sweeps, most), most)
	})
	if err != nil {
		return nil, err
	}
	t.progress(stage, most, most)
	t.stages = append(t.stages, summary.Stage{Centres: centres, Sweeps: solution.Sweeps, Residuals: solution.Residuals})
	c.Value, c.horizon = solution.Value, float64(solution.Sweeps)*settings.Tau
	// A coarse lattice may bring runs near the goal, and yet not as near as LQR's safe level.
	err = t.try(ctx, c)
	if err == nil && c.paths.Settled() < workingShare && c.handover < mostCoarseHandover && t.canTry() {
		c, err = t.climbHandover(ctx, c, coarseHandoverRise)
	}
	return c, err
}

// timeRuns sets the next horizon, and the length of a run, from how long the last runs took.
func (t *tuner) timeRuns(paths rollout.Paths, c *candidate) {
	var arrived rollout.Paths
	for _, path := range paths {
		if path.Settled && (len(t.steady.Points) > 0 || t.task.Spec.Finished != nil) {
			arrived = append(arrived, path)
		}
	}
	if float64(len(arrived)) > lostShare*float64(len(paths)) {
		late := arrived.Quantile(lateShare, arrival)
		t.horizon = max(horizonMargin*late, leastHorizon/t.task.Frequency)
		t.patience = t.clampPatience(patienceMargin * late)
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
