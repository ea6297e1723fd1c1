package audit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/integrate"
)

// A run is the closed loop from one start, and what was seen of it.
type run struct {
	start
	rollout.Result

	holds   bool    // It came to the goal and stayed, if perhaps late.
	arrival float64 // when it came there for good
	late    bool    // It arrived after run.duration.
	drifted bool    // It seemed to have settled, and then left.
	lost    bool    // It blew up, or went far outside the ranges.
	exit    float64 // when it first left the ranges or limits; infinite if it never did
	// escape names a range or constraint that no input could have kept, or is empty.
	escape string

	cost           float64       // up to run.duration
	visits         []world.Probe // evenly spaced in time, on the way to the goal
	supported      float64       // the share of those that have data
	leastLate      float64       // the least q in the second half
	offset         []float64     // each state's largest distance from the goal, since it should have been there
	periods        int
	states, inputs [][]float64 // at each period, if its start is traced
	saturated      []int       // for each input, periods at a limit
	reversals      []int       // for each input, jumps that were undone at once
}

// settled reports whether the run did all that was asked.
func (r *run) settled() bool { return r.arrivedSafely() && !r.late }

func (r *run) arrivedSafely() bool { return r.holds && r.Breach.Share <= breachAllowed }

// unsavable reports whether the run failed from a start that nothing could save.
func (r *run) unsavable() bool { return !r.arrivedSafely() && r.escape != "" }

// runAll closes the loop from each start. If mayEndEarly, a run that has clearly settled is not followed further.
func (s *Subject) runAll(ctx context.Context, w world.World, starts []start, mayEndEarly bool) ([]*run, error) {
	runs := make([]*run, len(starts))
	err := w.Each(ctx, len(starts), func(k int, runner integrate.Runner) (err error) {
		runs[k], err = s.follow(ctx, runner, starts[k], mayEndEarly && k >= fullRuns)
		return err
	})
	return runs, err
}

// length is the latest time at which a run may arrive.
func (s *Subject) length() float64 { return max(s.Patience, s.Task.Spec.Run.Duration) }

func (s *Subject) follow(ctx context.Context, runner integrate.Runner, from start, mayEndEarly bool) (*run, error) {
	spec := s.Task.Spec
	if err := runner.Reset(from.state); err != nil {
		return nil, err
	}
	w := newWatcher(s, from, mayEndEarly)
	loop := rollout.Loop{
		Costs: w.plant, Goal: s.Goal, Actor: s.NewActor(), Duration: s.length(), Watch: w.see,
		Advance: rollout.Disturbed(spec, runner, from.state),
	}.WithFlaws(s.Flaws, from.state)
	if len(s.Goal.Points) > 0 {
		loop.Duration += w.hold
	}
	var err error
	w.Result, err = loop.Run(ctx, from.state)
	w.conclude()
	return w.run, err
}

// watcher follows one run, a period at a time.
type watcher struct {
	*run
	subject     *Subject
	plant       *plant.Plant
	mayEndEarly bool
	hold        float64 // seconds
	every       int     // periods between visits

	near        bool
	seemedDone  bool
	longestStay float64 // near the goal, of those that ended
	// The run is cut into stretches of half a hold. These are the largest distances in the last two.
	stretchEnd, distance, distanceBefore float64
	offsetNow                            []float64
	lastInput, lastJump                  []float64
}

func newWatcher(s *Subject, from start, mayEndEarly bool) *watcher {
	t := s.Task
	n, m := len(t.Spec.States), len(t.Spec.Inputs)
	return &watcher{
		run: &run{
			start: from, leastLate: math.Inf(1), exit: math.Inf(1), offset: make([]float64, n),
			saturated: make([]int, m), reversals: make([]int, m),
		},
		subject: s, plant: t.Plant(0), mayEndEarly: mayEndEarly,
		hold:      max(holdTime/t.Frequency, holdPeriods*t.Spec.Period),
		every:     max(1, int(visitTime/t.Frequency/t.Spec.Period)),
		offsetNow: make([]float64, n), lastInput: make([]float64, m), lastJump: make([]float64, m),
	}
}

// see is a rollout.Loop's Watch.
func (w *watcher) see(time float64, x, u []float64, rate float64) bool {
	t := w.plant.Task
	w.lost = t.Lost(x)
	if w.lost {
		return false
	}
	if duration := t.Spec.Run.Duration; duration == 0 || time < duration-t.Spec.Period/2 {
		w.cost += t.Spec.Period * t.Decay(time) * rate
	}
	if w.traced && w.periods < mostTraced {
		w.states, w.inputs = append(w.states, slices.Clone(x)), append(w.inputs, slices.Clone(u))
	}
	if depth, _ := outside(w.plant, x); depth > 0 {
		w.exit = min(w.exit, time)
	}
	w.seeInput(u)
	done := w.seeState(time, x)
	if w.periods%w.every == 0 {
		if done || 2*time > w.subject.length() {
			w.leastLate = min(w.leastLate, w.plant.StateCost(x))
		}
		if !w.near {
			w.visits = append(w.visits, world.Probe{State: slices.Clone(x), Input: slices.Clone(u)})
		}
	}
	w.periods++
	return !done
}

func (w *watcher) seeInput(u []float64) {
	for j, value := range u {
		limits, jump := w.plant.Spec.Inputs[j].Limits, value-w.lastInput[j]
		large := chatterJump * w.plant.InputRange(j).Width()
		if jump*w.lastJump[j] < 0 && min(math.Abs(jump), math.Abs(w.lastJump[j])) > large {
			w.reversals[j]++
		}
		if min(value-limits.Low, limits.High-value) < large/10 {
			w.saturated[j]++
		}
		w.lastInput[j], w.lastJump[j] = value, jump
	}
}

// seeState keeps track of the arrival, and reports whether there is nothing more to learn from the run.
func (w *watcher) seeState(time float64, x []float64) (done bool) {
	g, spec := w.subject.Goal, w.plant.Spec
	if len(g.Points) == 0 {
		return false
	}
	point, distance := nearest(w.plant.Task, g, x)
	for i := range x {
		w.offsetNow[i] = max(w.offsetNow[i], math.Abs(spec.States[i].Difference(x[i], point.State[i])))
	}
	w.distance = max(w.distance, distance)
	wasNear := w.near
	w.near = distance < 1 || wasNear && w.plant.Noisy() && distance < noiseSlack
	if w.near && !wasNear {
		w.arrival = time
	} else if wasNear && !w.near {
		w.longestStay = max(w.longestStay, time-w.arrival)
	}
	w.drifted = w.drifted || w.seemedDone && !w.near
	if time >= w.stretchEnd {
		closingIn := w.distance < deepInside && w.distance <= w.distanceBefore
		w.seemedDone = w.seemedDone || w.near && time >= w.arrival+w.hold && closingIn
		w.stretchEnd, w.distanceBefore, w.distance = time+w.hold/2, w.distance, 0
		copy(w.offset, w.offsetNow)
		if due := cmp.Or(spec.Run.Duration, w.subject.length()/2); time+w.hold < due {
			clear(w.offsetNow)
		}
	}
	if time > w.subject.length() {
		return !w.near || time >= w.arrival+w.hold
	}
	return w.mayEndEarly && w.seemedDone
}

// nearest returns the steady state that x is nearest to, and its distance from it in tolerances.
func nearest(t *plant.Task, g *goal.Goal, x []float64) (point *goal.Regulator, least float64) {
	for k := range g.Points {
		distance := 0.0
		for i, tolerance := range g.Points[k].Tolerance {
			if tolerance > 0 {
				distance = max(distance, math.Abs(t.Spec.States[i].Difference(x[i], g.Points[k].State[i]))/tolerance)
			}
		}
		if point == nil || distance < least {
			point, least = &g.Points[k], distance
		}
	}
	return point, least
}

func (w *watcher) conclude() {
	spec, g := w.plant.Spec, w.subject.Goal
	w.lost = w.lost || math.IsInf(w.Cost, 0)
	switch {
	case w.lost:
		w.exit = min(w.exit, w.Time)
	case len(g.Points) > 0:
		// A run that swings in and out may just happen to end inside.
		w.holds = w.near && w.Time-w.arrival >= w.longestStay
		if w.holds {
			w.leastLate = min(w.leastLate, w.plant.StateCost(w.State))
		}
	case spec.Finished != nil:
		w.holds, w.arrival = w.Settled, w.Time
	default:
		w.holds = w.Settled
	}
	w.late = w.holds && spec.Run.Duration > 0 && w.arrival > spec.Run.Duration+spec.Period/2
	w.supported = 1
	if len(w.visits) > 0 {
		uncertain := count(w.visits, func(p world.Probe) bool { return w.plant.UncertaintyAt(p.State) >= 0.5 })
		w.supported = 1 - float64(uncertain)/float64(len(w.visits))
	}
}

func count[T any](all []T, is func(T) bool) int { return len(filter(all, is)) }

func filter[T any](all []T, is func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(one T) bool { return !is(one) })
}

// share is the part of the runs of which something is true, or 0 if there are none.
func share(runs []*run, is func(*run) bool) float64 {
	return float64(count(runs, is)) / float64(max(1, len(runs)))
}

func mean(runs []*run, of func(*run) float64) (mean float64) {
	for _, r := range runs {
		mean += of(r) / float64(len(runs))
	}
	return mean
}
