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

// Path is one run of a trial.
type Path struct {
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

// Paths are a trial's runs, in the order of its starts.
type Paths []Path

// Run uses all threads, and gives the same result on any number.
func (t Trial) Run(ctx context.Context) (Paths, error) {
	paths := make(Paths, len(t.Starts))
	err := parallel.Each(ctx, len(paths), func(k int) { paths[k] = t.follow(ctx, k) })
	return paths, err
}

func (t Trial) follow(ctx context.Context, k int) Path {
	spec, p := t.Task.Spec, t.Task.Plant(uint64(k))
	path := Path{Start: t.Starts[k], LeastLate: math.Inf(1)}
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
			path.LeastLate = min(path.LeastLate, p.StateCost(x))
		}
		if !t.Goal.Near(spec, x) {
			path.Arrival, path.Visits = time+span, append(path.Visits, slices.Clone(x))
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
	path.Result, _ = loop.Run(ctx, t.Starts[k]) // The model never fails, and Each reports a cancellation.
	if lost {
		path.Cost, path.EndRate, path.Settled, path.Arrival = math.Inf(1), math.Inf(1), false, t.Duration
	}
	path.Supported = 1
	if len(path.Visits) > 0 {
		path.Supported = float64(supported) / float64(len(path.Visits))
	}
	path.Score = path.Cost + rest + penalty - t.Goal.Rate*t.Task.Discounted(path.Time)
	if arrived {
		path.EndRate, path.LeastLate = t.Goal.Rate, p.StateCost(path.State)
	} else if !path.Settled && (len(t.Goal.Points) > 0 || spec.Finished != nil) {
		path.Score += t.Task.Discounted(t.Duration) * max(0.02*t.Task.CostScale, (path.EndRate-t.Goal.Rate)/2)
	}
	// One run that blows up must not hide how the others went.
	if most := 10 * t.Task.CostScale * t.Duration; !(path.Score < most) {
		path.Score = most
	}
	return path
}

// Mean averages a measure over the runs.
func (paths Paths) Mean(of func(*Path) float64) (mean float64) {
	for k := range paths {
		mean += of(&paths[k])
	}
	return mean / float64(len(paths))
}

// Share returns the share of runs of which something is true.
func (paths Paths) Share(is func(*Path) bool) float64 {
	return paths.Mean(func(p *Path) float64 {
		if is(p) {
			return 1
		}
		return 0
	})
}

// Quantile returns the value of a measure that a share of the runs are under.
func (paths Paths) Quantile(share float64, of func(*Path) float64) float64 {
	values := make([]float64, len(paths))
	for k := range paths {
		values[k] = of(&paths[k])
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// Score is the mean score: lower is better.
func (paths Paths) Score() float64 { return paths.Mean(func(p *Path) float64 { return p.Score }) }

// Settled is the share of runs that settle.
func (paths Paths) Settled() float64 { return paths.Share(func(p *Path) bool { return p.Settled }) }
