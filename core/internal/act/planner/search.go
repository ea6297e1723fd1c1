package planner

import (
	"math"

	"github.com/khjb/khjb/core/internal/act/ilqr"
)

// job is a search whose path starts some periods from now, where the robot will be when an iteration ends.
type job struct {
	*ilqr.Search
	ahead      int
	iterations int // the most that it may take
	active     bool
}

// start begins a search of the path that the job holds.
func (j *job) start(iterations int, tolerance float64) {
	j.Restart()
	j.Tolerance, j.ahead, j.iterations, j.active = tolerance, 0, iterations, true
}

// search iterates until the period's budget is spent, or nothing is worth an iteration.
func (p *Planner) search(z []float64, before int) {
	budget := p.budget.Usual
	if p.guide.Urgent(p.status()) || p.planned && p.breach > 1 {
		budget = p.budget.Urgent
	}
	for limit := before + budget; ; {
		if j := p.running; j != nil {
			if !p.o.Continue(limit) || j.ahead > 0 && p.wins(j) { // A winner takes over when its time comes.
				return
			}
			p.judge(j)
		}
		p.running = p.choose(z, limit, budget)
		if p.running == nil {
			return
		}
		p.aim(p.running, z, limit, budget)
		p.o.Begin(p.running.Search)
	}
}

// choose returns the job that gets the next iteration, or nil if none is worth one.
func (p *Planner) choose(z []float64, limit, budget int) *job {
	// A suggestion cannot be cut short, so it waits for a period with room. Any period has room at its start.
	for !p.candidate.active && p.wait <= 0 && p.o.Spent < limit &&
		p.o.Spent-(limit-budget)+p.budget.Suggestion <= p.budget.Worst(p.o.Steps) {
		p.startCandidate(p.guide.Suggest(p.candidate.Path, p.z, p.status()))
	}
	if p.o.Spent >= limit {
		return nil
	}
	// While the guide has candidates, a plan that keeps its constraints has one iteration in each of its steps.
	shares := (p.wait <= 0 || p.candidate.active) && p.breach < 1
	due := p.age >= p.o.Stride && (!p.converged || p.stale(z)) || p.age > 0 && !p.converged && !shares
	if p.planned && !p.refiner.active && due {
		p.refiner.Path.Set(p.plan)
		p.refiner.start(refineIterations, planTolerance)
		if shares {
			p.refiner.iterations = 1
		}
	}
	if p.refiner.active {
		return &p.refiner
	}
	if p.candidate.active {
		return &p.candidate
	}
	return nil
}

func (p *Planner) startCandidate(s Suggestion) {
	p.warm, p.wait = s.Warm, s.Wait
	if s.Iterations == 0 {
		return
	}
	p.rejected++
	j := &p.candidate
	j.start(s.Iterations, ilqr.CandidateTolerance)
	// One that clearly wins as it is takes over at once. A period under the old plan could lose a narrow catch.
	if p.planned && p.clearlyBetter(j) {
		j.Breach = p.o.Breach(j.Path)
		if p.wins(j) {
			p.adopt(j)
		}
	}
}

// stale reports whether a plan that had converged should be refined again. One that stops short of LQR's
// region gains a step as it loses one, and so does not stay optimal.
func (p *Planner) stale(z []float64) bool {
	return p.age >= refreshSteps*p.o.Stride || !p.o.Within(p.plan.Z(p.plan.Steps), 1) ||
		p.trackingError(z) > replanError
}

// aim moves a job on to the period in which its next iteration should end, and to where the robot will be then.
func (p *Planner) aim(j *job, z []float64, limit, budget int) {
	ahead := max(j.ahead, 0, (p.o.Spent+p.o.Work.Iteration(j.Path.Steps)-limit+budget-1)/budget)
	if ahead > j.ahead {
		p.o.Advance(j.Path, ahead-j.ahead)
	}
	j.ahead = ahead
	copy(p.target, z)
	if p.planned {
		p.o.Predict(p.target, p.plan, ahead)
	} else {
		copy(p.u, p.lastInput())
		if p.followsCandidate() {
			p.o.Input(p.u, p.candidate.Path, p.candidate.Path.Z(0))
		}
		p.o.Flow(p.target, p.u, ahead)
	}
	p.o.Aim(j.Search, p.target)
	if j == &p.candidate && p.planned {
		j.Bound = p.toBeat(j)
	}
}

// wins reports whether a job's path should become the plan.
func (p *Planner) wins(j *job) bool {
	if !j.Feasible() || j == &p.refiner || !p.planned {
		return j.Feasible()
	}
	// A candidate could undercut the plan by leaning on a constraint whose multipliers have not settled.
	return j.Path.Cost < p.toBeat(j) && (j.Converged || j.Breach == 0 || j.Breach < p.breach)
}

// toBeat is the plan's cost from the time at which a job's path starts, less a margin against dithering.
func (p *Planner) toBeat(j *job) float64 {
	passed := float64(j.ahead) * p.o.Plant.Spec.Period
	return p.plan.Cost - passed*p.o.Rate(p.plan) - switchMargin*math.Abs(p.plan.Cost)
}

func (p *Planner) clearlyBetter(j *job) bool { return j.Path.Cost < ClearWin*p.toBeat(j) }

// judge acts on an iteration that has ended.
func (p *Planner) judge(j *job) {
	p.running = nil
	switch {
	case p.wins(j) && j.ahead >= -p.o.Stride:
		p.adopt(j)
	case j == &p.refiner && (j.Stuck || j.Iterations >= repairIterations):
		j.active, p.age = false, 0
		if p.trackingError(p.z) > repairError {
			p.discardPlan()
		}
	case j == &p.candidate:
		j.active = !j.Stuck && !j.Converged && j.Iterations < j.iterations && !j.Pruned() &&
			!(p.warm && j.Diverged(p.typical))
	}
}

// adopt makes a job's path the plan. The job goes on as the refiner, for as long as that pays.
func (p *Planner) adopt(j *job) {
	if j == &p.candidate {
		if !p.planned || p.clearlyBetter(j) {
			p.rejected = 0
		}
		p.refiner, p.candidate = p.candidate, p.refiner
		j = &p.refiner
		j.iterations, j.Bound, p.candidate.active = min(j.iterations, refineIterations), math.Inf(1), false
	}
	// A long horizon with no terminal cost to hold it would stall on a firm constraint.
	p.o.Stiffen(j.Path, j.Breach < ilqr.MostBreach && p.o.Regulated())
	p.o.Advance(j.Path, -j.ahead)
	p.plan.Set(j.Path)
	p.planned, p.age, p.breach, j.ahead = true, 0, j.Breach, 0
	done := j.Converged || j.Iterations > 0 && j.Saving < j.Tolerance*math.Abs(j.Path.Cost) && j.Breach == 0
	p.converged = done && j.Tolerance == planTolerance
	j.active = !done && !j.Stuck && j.Iterations < j.iterations
}
