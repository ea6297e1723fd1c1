package paths

import (
	"math"
	"math/rand/v2"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/internal/spec/acting"
)

// planJob is a search whose path starts some periods from now, where the robot will be when an iteration ends.
type planJob struct {
	*ilqr.Search
	ahead  int
	active bool
}

// actor follows a plan under its feedback gains. Each period it spends a fixed budget of work on a copy
// of that plan, and on one candidate at a time from the library. The plan changes only for one that is feasible.
type actor struct {
	*finder
	o       *ilqr.Optimiser
	budget  int
	periods acting.Metronome

	plan *ilqr.Path
	// planned says that the plan reaches the goal from about where the robot is.
	planned bool
	// Periods since the plan was refined, since there was a plan, and until the library is next asked.
	age, unplanned, wait int
	holding              bool    // LQR is in charge.
	breach               float64 // of the plan
	converged            bool    // The plan is a local minimum.

	refiner, candidate planJob
	running            *planJob // whose iteration is under way, or nil
	tried              []int32  // the last paths that were candidates
	brake              *brake
	guide              rollout.Actor // or nil
	source             rand.PCG
	random             *rand.Rand
	expected           float64 // the candidate's first forecast
	rejected           int     // candidates since one won clearly
	patience           int     // the iterations that the candidate may take

	z, target, u []float64
}

// Actor returns an actor at the start of a run. It always looks ahead: the stored gains alone cannot hold these robots.
func (l *Library) Actor(bool) rollout.Actor {
	o := l.newOptimiser()
	a := &actor{
		finder: l.newFinder(searchCentres, leaves), o: o, plan: o.NewPath(),
		refiner:   planJob{Search: o.NewSearch(actTolerance)},
		candidate: planJob{Search: o.NewSearch(candidateTolerance)},
		tried:     make([]int32, 0, remembered), brake: newBrake(l), guide: l.newGuide(),
		z: make([]float64, len(l.units)+l.m), target: make([]float64, goal.Size(l.task)), u: make([]float64, l.m),
	}
	a.random = rand.New(&a.source)
	a.Reset()
	return a
}

// Reset forgets the plan and the last input.
func (a *actor) Reset() {
	clear(a.u)
	a.resume(a.u)
	a.holding, a.periods = false, acting.Metronome{}
	a.source.Seed(uint64(a.task.Spec.Solver.Seed), streamActor)
	a.forget()
}

// resume sets the last input, unless it is nil.
func (a *actor) resume(last []float64) {
	for j, u := range last {
		a.z[len(a.units)+j] = a.task.Spec.Inputs[j].Limits.Clip(u)
	}
}

func (a *actor) forget() {
	a.planned, a.refiner.active, a.candidate.active, a.running = false, false, false, nil
	a.unplanned, a.wait, a.tried, a.brake.planned = 0, 0, a.tried[:0], false
}

// Act sets the input for the next period.
func (a *actor) Act(u []float64, step acting.Step) {
	x := step.Readings
	copy(a.z, x)
	a.resume(step.Nominal)
	for range a.periods.Count(step.Seconds(a.task.Spec.Period), a.task.Spec.Period) - 1 {
		a.tick()
	}
	z := a.z[:a.size]
	a.holding = a.o.Within(z, 1/a.Arrival) || a.holding && a.o.Within(z, releaseLevels/a.Arrival)
	if a.holding {
		a.forget()
		a.o.Regulate(u, z)
	} else {
		a.think(z)
		a.command(u, z)
		a.tick()
	}
	copy(a.z[len(x):], u)
}

func (a *actor) command(u, z []float64) {
	switch {
	case a.planned:
		a.o.Input(u, a.plan, z)
	case a.followsCandidate():
		a.o.Input(u, a.candidate.Path, a.candidate.Path.Z(0))
	case a.guide != nil:
		a.guide.Act(u, acting.Step{Readings: z[:len(a.units)], Nominal: a.z[len(a.units):]})
	default:
		a.brake.act(u, z)
	}
}

// followsCandidate reports whether, with no plan, to apply the candidate's input. That keeps its defect from growing.
func (a *actor) followsCandidate() bool { return a.candidate.active && !a.late() }

func (a *actor) late() bool { return a.unplanned >= graceSteps*a.Grid.Stride }

// tick moves everything on by a period.
func (a *actor) tick() {
	a.refiner.ahead--
	a.candidate.ahead--
	a.age++
	a.wait--
	a.unplanned++
	if a.planned {
		a.unplanned, a.brake.planned = 0, false
		a.o.Advance(a.plan, 1)
	}
}

// think spends the period's budget.
func (a *actor) think(z []float64) {
	a.budget = actBudget(a.task, a.urgency())
	limit := a.o.Spent + a.budget
	if a.planned && a.trackingError(z) > discardError {
		a.discardPlan()
	}
	if !a.planned && a.late() && a.guide == nil {
		limit -= min(a.budget/2, a.brake.work())
	}
	for {
		if a.running != nil && !a.o.Continue(limit) {
			return
		}
		if a.running != nil && a.running.ahead > 0 && a.wins(a.running) {
			return // It takes over when its time comes.
		}
		if a.running != nil {
			a.judge(a.running)
		}
		a.running = a.choose(z, limit)
		if a.running == nil {
			return
		}
		a.aim(a.running, z, limit)
		a.o.Begin(a.running.Search)
	}
}

// urgency returns the factor on the most that a period may spend.
func (a *actor) urgency() float64 {
	switch {
	case a.o.Regulated():
		return 1
	case a.planned && math.Abs(a.plan.Cost) < openStake*a.Typical:
		return idleFactor
	}
	return openFactor
}

// trackingError returns how far the robot is from its plan, in units.
func (a *actor) trackingError(z []float64) (most float64) {
	a.o.Offset(a.delta, z, a.plan.Z(0))
	for i, unit := range a.units {
		most = max(most, math.Abs(a.delta[i])/unit)
	}
	return most
}

// discardPlan makes a plan that no longer holds the first candidate.
func (a *actor) discardPlan() {
	a.forget()
	a.candidate.Path.Set(a.plan)
	a.startCandidate(warmIterations)
}

// choose returns the search that gets the next iteration, or nil if none is worth one.
func (a *actor) choose(z []float64, limit int) *planJob {
	if a.o.Spent >= limit {
		return nil
	}
	if a.planned && !a.refiner.active && a.age > 0 && (!a.converged || a.age >= a.Grid.Stride && a.stale(z)) {
		a.refiner.Path.Set(a.plan)
		a.refiner.Restart()
		a.refiner.ahead, a.refiner.active = 0, true
	}
	if a.refiner.active {
		return &a.refiner
	}
	// Making a candidate cannot be cut short, so it waits for a period with room.
	if a.candidate.active || limit-a.o.Spent >= a.candidateWork() && a.nextCandidate(z) {
		return &a.candidate
	}
	return nil
}

// stale reports whether a plan that had converged should be refined again.
func (a *actor) stale(z []float64) bool {
	return a.age >= refreshSteps*a.Grid.Stride || !a.o.Regulated() || a.trackingError(z) > replanError
}

// aim moves a search on to the period in which its next iteration should end, and to where the robot will be then.
func (a *actor) aim(e *planJob, z []float64, limit int) {
	work := e.Path.Steps * (a.o.Work.Backward + 2*a.o.Work.Forward)
	ahead := max(e.ahead, 0, (a.o.Spent+work-limit+a.budget-1)/a.budget)
	if ahead > e.ahead {
		a.o.Advance(e.Path, ahead-e.ahead)
	}
	e.ahead = ahead
	copy(a.target, z)
	if a.planned {
		a.o.Predict(a.target, a.plan, ahead)
	} else {
		for range ahead {
			copy(a.u, a.z[len(a.units):])
			if a.followsCandidate() {
				a.o.Input(a.u, a.candidate.Path, a.candidate.Path.Z(0))
			}
			a.o.Period(a.target, a.u)
		}
	}
	a.o.Aim(e.Search, a.target)
}

// feasible reports whether a search has a path from the robot to the goal.
func (e *planJob) feasible() bool { return !e.Open && e.Path.Arrives }

// wins reports whether a search's path should become the plan.
func (a *actor) wins(e *planJob) bool {
	if !e.feasible() || e == &a.refiner || !a.planned {
		return e.feasible()
	}
	// A candidate could undercut the plan by leaning on a constraint whose multipliers have not settled.
	return e.Path.Cost < a.toBeat(e) && (e.Converged || e.Breach == 0 || e.Breach < a.breach)
}

// toBeat is the plan's cost from the time at which a search's path starts, less a margin against dithering.
func (a *actor) toBeat(e *planJob) float64 {
	rate := a.o.Rate(a.plan)
	return a.plan.Cost - float64(e.ahead)*a.task.Spec.Period*rate - switchMargin*math.Abs(a.plan.Cost)
}

// judge acts on an iteration that has ended.
func (a *actor) judge(e *planJob) {
	a.running = nil
	switch {
	case a.wins(e) && e.ahead >= -1:
		if e == &a.candidate && (!a.planned || e.Path.Cost < lateEstimateBound*a.toBeat(e)) {
			a.rejected = 0
		}
		a.plan.Set(e.Path)
		a.o.Stiffen(a.plan, e.Breach < mostBreach && a.o.Regulated()) // A long horizon would stall on it.
		if e.ahead < 0 {
			a.o.Advance(a.plan, -e.ahead)
		}
		a.breach = e.Breach
		a.converged = e.Converged || e.Saving < actTolerance*math.Abs(e.Path.Cost) && e.Breach == 0
		a.planned, a.age, a.refiner.active, e.active = true, 0, false, false
	case e == &a.refiner && (e.Stuck || e.Iterations >= repairIterations):
		e.active, a.age = false, 0
		if a.trackingError(a.z[:a.size]) > repairError {
			a.discardPlan()
		}
	case e == &a.candidate:
		e.active = !e.Stuck && !e.Converged && e.Iterations < a.patience &&
			!(a.planned && pruned(e.Search, a.toBeat(e))) &&
			!(a.patience == warmIterations && a.diverged(e.Search, &a.expected))
	}
}
