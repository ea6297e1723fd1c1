package rollout

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/base/parallel"
)

// Trial runs a policy, under the guard, from many starts on the learned model.
type Trial struct {
	Task     *plant.Task
	Goal     *goal.Goal
	NewActor func() Actor
	Starts   [][]float64
	Duration float64
	// EndsAtGoal ends a run as soon as LQR has it at the goal, and adds the cost that LQR predicts.
	EndsAtGoal bool
}

// Run is one run of a trial.
type Run struct {
	Result
	Start []float64
	// Score is the cost above the goal's, with the solver's penalties, and a charge for ending short of the goal.
	Score float64
	// Arrival is when the state came to the goal for good, or the run's length.
	Arrival float64
	// Supported is the share of the way there that had data.
	Supported float64
	// LeastLate is the least q in the second half of the run.
	LeastLate float64
	// Visits are states along the way, evenly spaced in time.
	Visits [][]float64
}

// Runs are a trial's runs, in the order of its starts.
type Runs []Run

// Run uses all threads, and gives the same result on any number.
func (t Trial) Run(ctx context.Context) (Runs, error) {
	runs := make(Runs, len(t.Starts))
	err := parallel.Each(ctx, len(runs), func(k int) { runs[k] = t.follow(ctx, k) })
	return runs, err
}

func (t Trial) follow(ctx context.Context, k int) Run {
	spec, p := t.Task.Spec, t.Task.Plant(uint64(k))
	run := Run{Start: t.Starts[k], LeastLate: math.Inf(1)}
	every := max(1, int(0.05/t.Task.Frequency/spec.Period))
	span := float64(every) * spec.Period
	z, delta := make([]float64, len(spec.States)+len(spec.Inputs)), make([]float64, goal.Size(t.Task))
	var periods, supported int
	var penalty, rest float64
	var arrived, lost bool
	actor := Guarded(t.NewActor(), p, p.Flow)
	loop := Loop{Costs: p, Goal: t.Goal, Actor: actor, Advance: p.Advance, Duration: t.Duration}
	loop.Watch = func(time float64, x, u []float64, _ float64) bool {
		periods++
		if (periods-1)%every != 0 {
			return true
		}
		lost = t.Task.Lost(x)
		if lost {
			return false
		}
		penalty += span * min(p.Penalty(x), 10*t.Task.CostScale)
		if 2*time > t.Duration {
			run.LeastLate = min(run.LeastLate, p.StateCost(x))
		}
		if !t.Goal.Near(spec, x) {
			run.Arrival, run.Visits = time+span, append(run.Visits, slices.Clone(x))
			if p.UncertaintyAt(x) < 0.5 {
				supported++
			}
			return true
		}
		copy(z[copy(z, x):], u)
		r := t.Goal.Holding(delta, spec, z)
		if t.EndsAtGoal && r != nil && !t.Task.Noisy() && r.LevelAt(delta) < r.Level/8 {
			arrived, rest = true, t.Task.Decay(time)*(r.CostToGo(delta))
		}
		return !arrived
	}
	run.Result, _ = loop.Run(ctx, t.Starts[k]) // The model never fails, and Each reports a cancellation.
	if lost {
		run.Cost, run.EndRate, run.Settled, run.Arrival = math.Inf(1), math.Inf(1), false, t.Duration
	}
	run.Supported = 1
	if len(run.Visits) > 0 {
		run.Supported = float64(supported) / float64(len(run.Visits))
	}
	run.Score = run.Cost + rest + penalty - t.Goal.Rate*t.Task.Discounted(run.Time)
	if arrived {
		run.EndRate, run.LeastLate = t.Goal.Rate, p.StateCost(run.State)
	} else if !run.Settled && (len(t.Goal.Points) > 0 || spec.Finished != nil) {
		run.Score += t.Task.Discounted(t.Duration) * max(0.02*t.Task.CostScale, (run.EndRate-t.Goal.Rate)/2)
	}
	// One run that blows up must not hide how the others went.
	if most := 10 * t.Task.CostScale * t.Duration; !(run.Score < most) {
		run.Score = most
	}
	return run
}

// Mean averages a measure over the runs.
func (runs Runs) Mean(of func(*Run) float64) (mean float64) {
	for k := range runs {
		mean += of(&runs[k])
	}
	return mean / float64(len(runs))
}

// Share returns the share of runs of which something is true.
func (runs Runs) Share(is func(*Run) bool) float64 {
	return runs.Mean(func(p *Run) float64 {
		if is(p) {
			return 1
		}
		return 0
	})
}

// Quantile returns the value of a measure that a share of the runs are under.
func (runs Runs) Quantile(share float64, of func(*Run) float64) float64 {
	values := make([]float64, len(runs))
	for k := range runs {
		values[k] = of(&runs[k])
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// Score is the mean score: lower is better.
func (runs Runs) Score() float64 { return runs.Mean(func(p *Run) float64 { return p.Score }) }

// Settled is the share of runs that settle.
func (runs Runs) Settled() float64 { return runs.Share(func(p *Run) bool { return p.Settled }) }
