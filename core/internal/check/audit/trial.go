package audit

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// Subject is a finished policy, and how much trying it can afford.
type Subject struct {
	Task     *plant.Task
	Goal     *goal.Goal
	NewActor func() rollout.Actor
	// NewIdeal returns the actor for a rig without Flaws.
	NewIdeal func() rollout.Actor
	Flaws    *flaws.Set // or nil
	Logs     *Logs      // nil unless the model is from logs
	Runs     int
	Patience float64 // the seconds that a run may need
}

// A Trial is a subject's runs in one world.
type Trial struct {
	*Subject
	world world.World
	// onSystem says that the world is the system itself, and not the learned model.
	onSystem bool
	runs     []*run
}

// Try closes the loop on a system, or on the learned model if that is nil.
func Try(ctx context.Context, s Subject, system world.World) (*Trial, error) {
	t := &Trial{Subject: &s, world: system, onSystem: system != nil}
	if system == nil {
		t.world = world.Model(s.Task)
	}
	starts := s.required()
	starts = append(starts, s.draw(max(s.Runs-len(starts), s.Runs/2), Stream)...)
	for k := range min(len(starts), mostPolished) {
		starts[k].traced = true
	}
	if err := t.add(ctx, starts); err != nil {
		return nil, err
	}
	more := min(3*s.Runs, mostRuns) - len(t.runs)
	if settled := t.drawnSettled(); more > 0 && closeCall <= settled && settled < 1 && t.failedRequired() == nil {
		return t, t.add(ctx, s.draw(more, Stream+2))
	}
	return t, nil
}

// add runs from more starts, and finds those of them that nothing could save.
func (t *Trial) add(ctx context.Context, starts []start) error {
	// Dry friction, loose joints and flaws can undo a run after it has been still for long.
	facts := t.world.Facts()
	mayEndEarly := len(facts.Friction)+len(facts.Loose) == 0 && t.Flaws == nil
	runs, err := t.runAll(ctx, t.world, starts, mayEndEarly)
	if err == nil && mayEndEarly && slices.ContainsFunc(runs, func(r *run) bool { return r.drifted }) {
		runs, err = t.runAll(ctx, t.world, starts, false)
	}
	if err != nil {
		return err
	}
	t.runs = append(t.runs, runs...)
	return parallel.Each(ctx, len(runs), func(k int) {
		if r := runs[k]; len(t.Task.Spec.Inputs) > 0 && (r.Breach.Share > 0 || !r.holds && !math.IsInf(r.exit, 1)) {
			r.escape = escapeFrom(t.Task.Plant(0), t.Goal, r)
		}
	})
}

// counted returns the runs that the policy answers for. A listed start is never excused: the user wants it.
func (t *Trial) counted() []*run {
	return filter(t.runs, func(r *run) bool { return r.origin == listed || !r.unsavable() })
}

func (t *Trial) failed() []*run {
	return filter(t.counted(), func(r *run) bool { return !r.settled() })
}

func (t *Trial) failedRequired() *run {
	for _, r := range t.failed() {
		if r.origin != drawn {
			return r
		}
	}
	return nil
}

func (t *Trial) drawnSettled() float64 {
	return share(filter(t.counted(), func(r *run) bool { return r.origin == drawn }), (*run).settled)
}

// Works reports whether enough of the runs settled.
func (t *Trial) Works() bool {
	return len(t.Task.Spec.Inputs) == 0 || // Nothing is commanded: the result is the expected cost.
		t.failedRequired() == nil && t.drawnSettled() >= leastSettled && !t.mostlyUnsavable()
}

func (t *Trial) mostlyUnsavable() bool { return share(t.runs, (*run).unsavable) > mostUnsavable }

// Visits returns at most so many of the states and inputs that the runs went through inside the ranges,
// evenly spread, and then the goal's.
func (t *Trial) Visits(most int) (visits []world.Probe) {
	var all []world.Probe
	p := t.Task.Plant(0)
	for _, r := range t.runs {
		all = append(all, filter(r.visits, func(visit world.Probe) bool {
			depth, _ := outside(p, visit.State)
			return depth <= 0
		})...)
	}
	taken := min(len(all), most-len(t.Goal.Points))
	for k := range taken {
		visits = append(visits, all[k*len(all)/taken])
	}
	for _, point := range t.Goal.Points {
		visits = append(visits, world.Probe{State: point.State, Input: point.Input})
	}
	return visits
}
