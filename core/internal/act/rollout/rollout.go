// Package rollout closes the loop and scores the run.
package rollout

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/acting"
)

// Actor gives the input for each period of a run.
type Actor interface {
	// Act sets the input until the next step. It does not allocate.
	Act(u []float64, step acting.Step)
	// Reset starts a new run.
	Reset()
}

// Loop is a closed loop. One goroutine may use it at a time.
type Loop struct {
	Costs    *plant.Plant // scores the run, and says when it has finished
	Goal     *goal.Goal
	Actor    Actor
	Advance  func(x, u []float64) error
	Duration float64
	// Watch, if not nil, sees the start of each period with its cost a second. It returns false to stop the run.
	Watch func(time float64, x, u []float64, rate float64) bool
}

// Result is how a run went.
type Result struct {
	Cost      float64 // Σ period·(q + r), taken at each period's start; +Inf if the state blew up
	EndRate   float64 // the mean cost a second over the last quarter
	Time      float64 // at which the run ended
	Settled   bool
	State     []float64    // at the end
	Low, High []float64    // each state's extremes
	Breach    plant.Breach // the worst, at the end of any period
}

// Run follows the loop from a start.
func (l *Loop) Run(ctx context.Context, start []float64) (Result, error) {
	spec := l.Costs.Spec
	x, u, last := slices.Clone(start), make([]float64, len(spec.Inputs)), make([]float64, len(spec.Inputs))
	r := Result{State: x, Low: slices.Clone(x), High: slices.Clone(x)}
	periods := max(1, int(math.Round(l.Duration/spec.Period)))
	weight, decay := spec.Period, l.Costs.Decay(spec.Period)
	l.Actor.Reset()
	for k := 0; k < periods && !l.Costs.Finished(x); k++ {
		if err := ctx.Err(); err != nil {
			return r, err
		}
		l.Actor.Act(u, acting.Step{Readings: x})
		rate := l.Costs.StateCost(x) + l.Costs.InputCost(u) + l.Costs.ChangeCost(last, u, spec.Period)
		if l.Watch != nil && !l.Watch(r.Time, x, u, rate) {
			break
		}
		r.Cost, weight = r.Cost+weight*rate, weight*decay
		if first := periods * 3 / 4; k >= first {
			r.EndRate += rate / float64(periods-first)
		}
		copy(last, u)
		if err := l.Advance(x, u); err != nil {
			return r, err
		}
		r.Time = float64(k+1) * spec.Period
		if !small.Finite(x) || math.IsNaN(r.Cost) {
			r.Cost, r.EndRate = math.Inf(1), math.Inf(1)
			return r, nil
		}
		for i, value := range x {
			r.Low[i], r.High[i] = min(r.Low[i], value), max(r.High[i], value)
		}
		if breach := l.Costs.Breach(x); breach.Share > r.Breach.Share {
			r.Breach = breach
		}
	}
	switch {
	case spec.Finished != nil:
		r.Settled = l.Costs.Finished(x)
	case len(l.Goal.Points) > 0:
		r.Settled = l.Goal.Near(spec, x)
	default:
		r.Settled = r.EndRate <= l.Goal.Threshold
	}
	return r, nil
}

// Left reports whether the run went outside a state's range or limits, or broke a constraint.
func (r *Result) Left(t *plant.Task) bool {
	for i, side := range space.Box(t.Spec) {
		if !t.Spec.States[i].Periodic && (r.Low[i] < side.Low || r.High[i] > side.High) {
			return true
		}
	}
	return r.Breach.Share > 0
}
