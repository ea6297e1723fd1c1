// Package planner acts by model predictive control, with a bound on the work of each call.
//
// It follows a plan, a path of the learned model, under that path's feedback gains. Each period it spends a budget
// on iLQR: on a copy of the plan, and on one candidate at a time from its [Guide]. An iteration that does not fit in
// one period goes on in the next. Near the goal, LQR takes over.
package planner

import (
	"math"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/internal/spec/acting"
)

// Planner is a rollout.Actor. It does not allocate once it is made.
type Planner struct {
	o        *ilqr.Optimiser
	guide    Guide
	budget   Budget
	handover *goal.Goal
	typical  float64

	plan      *ilqr.Path
	planned   bool    // The plan starts about where the robot is, and has no defects.
	converged bool    // It is a local minimum.
	breach    float64 // of the plan
	holding   bool    // LQR is in charge.
	// Periods since the plan was refined, since there was a plan, and until the guide is next asked.
	age, unplanned, wait int
	periods              acting.Metronome

	refiner, candidate job
	running            *job // whose iteration is under way, or nil
	warm               bool // The candidate is, as its Suggestion said.
	rejected           int  // candidates since one won clearly

	z, target, delta, u []float64 // z is the state and then the last input.
}

// New returns a planner at the start of a run. LQR takes over under the levels of handover.
// typical is the cost of a usual path.
func New(o *ilqr.Optimiser, guide Guide, budget Budget, handover *goal.Goal, typical float64) *Planner {
	n, m, size := len(o.Plant.Spec.States), len(o.Plant.Spec.Inputs), goal.Size(o.Plant.Task)
	o.Work = budget.Step
	p := &Planner{
		o: o, guide: guide, budget: budget, handover: handover, typical: typical, plan: o.NewPath(),
		refiner: job{Search: o.NewSearch(0)}, candidate: job{Search: o.NewSearch(0)},
		z: make([]float64, n+m), target: make([]float64, size), delta: make([]float64, size), u: make([]float64, m),
	}
	p.Reset()
	return p
}

// Reset forgets the plan and the last input.
func (p *Planner) Reset() {
	clear(p.u)
	p.resume(p.u)
	p.holding, p.periods = false, acting.Metronome{}
	p.forget()
}

func (p *Planner) lastInput() []float64 { return p.z[len(p.z)-len(p.u):] }

// resume sets the last input, unless it is nil.
func (p *Planner) resume(last []float64) {
	for j, u := range last {
		p.lastInput()[j] = p.o.Plant.Spec.Inputs[j].Limits.Clip(u)
	}
}

func (p *Planner) forget() {
	p.planned, p.refiner.active, p.candidate.active, p.running = false, false, false, nil
	p.unplanned, p.wait, p.rejected = 0, 0, 0
	p.guide.Reset()
}

// Act sets the input for the next period.
func (p *Planner) Act(u []float64, step acting.Step) {
	spec, z, before := p.o.Plant.Spec, p.z[:len(p.delta)], p.o.Spent
	copy(p.z, step.Readings)
	p.resume(step.Nominal)
	if lost := p.periods.Count(step.Seconds(spec.Period), spec.Period) - 1; lost > graceSteps*p.o.Stride {
		p.forget()
	} else if lost > 0 {
		p.pass(lost)
	}
	r := p.regulator(z)
	p.holding = r != nil
	if p.holding {
		p.forget()
		r.Act(u, spec, p.delta)
	} else {
		p.steer(u, z, before)
		p.pass(1)
	}
	copy(p.lastInput(), u)
}

// regulator returns the LQR that is in charge at z, and leaves its offset in p.delta. It returns nil if none is.
func (p *Planner) regulator(z []float64) *goal.Regulator {
	share := 1.0
	if p.holding {
		share = releaseLevels
	}
	r, level := p.handover.Nearest(p.delta, p.o.Plant.Spec, z)
	if r == nil || !(level < share*r.Level) || !r.Admits(p.delta) {
		return nil
	}
	return r
}

// steer spends what is left of the period's budget, and sets the input.
func (p *Planner) steer(u, z []float64, before int) {
	if p.planned && (p.trackingError(z) > discardError || math.IsNaN(p.plan.Cost-p.plan.Cost)) {
		p.discardPlan()
	}
	fallsBack := !p.planned && p.overdue()
	if fallsBack {
		p.guide.Fallback(u, p.z) // This goes first, so that the search leaves room for it.
	}
	p.search(z, before)
	switch {
	case p.planned:
		p.o.Input(u, p.plan, z)
	case p.followsCandidate():
		p.o.Input(u, p.candidate.Path, p.candidate.Path.Z(0))
	case !fallsBack:
		p.guide.Fallback(u, p.z)
	}
}

// followsCandidate reports whether a robot with no plan takes the candidate's inputs, which keeps it near that path.
func (p *Planner) followsCandidate() bool { return p.candidate.active && !p.overdue() }

func (p *Planner) overdue() bool { return p.unplanned >= graceSteps*p.o.Stride }

// pass moves everything on by some periods.
func (p *Planner) pass(periods int) {
	p.refiner.ahead -= periods
	p.candidate.ahead -= periods
	p.age += periods
	p.wait -= periods
	p.unplanned += periods
	if p.planned {
		p.unplanned = 0
		p.o.Advance(p.plan, periods)
	}
}

// trackingError returns how far the robot is from its plan, in halves of a range.
func (p *Planner) trackingError(z []float64) (most float64) {
	p.o.Offset(p.delta, z, p.plan.Z(0))
	for i, perUnit := range p.o.PerUnit[:len(p.z)-len(p.u)] {
		most = max(most, math.Abs(p.delta[i])*perUnit)
	}
	return most
}

// discardPlan makes a plan that no longer holds the first candidate.
func (p *Planner) discardPlan() {
	p.forget()
	p.candidate.Path.Set(p.plan)
	p.startCandidate(Suggestion{Iterations: ilqr.WarmIterations, Warm: true})
}
