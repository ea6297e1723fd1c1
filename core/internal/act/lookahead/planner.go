// Package lookahead sharpens a policy by planning a short way ahead on the
// learned model, with the policy's own value function as the terminal cost.
// The value function picks the right swing; the plan removes the lattice's blur.
package lookahead

import (
	"errors"
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// Settings fix a planner's work.
type Settings struct {
	Interval int `json:"interval"` // periods between plans
	Stride   int `json:"stride"`   // intervals in a step of the plan
	Steps    int `json:"steps"`
	// Rest is the re-plans without a rival that follow each one with a rival, while the plan arrives.
	Rest int `json:"rest,omitempty"`
	// Extra is the most iLQR steps that a re-plan takes after its first, for as long as they pay.
	Extra int `json:"extra,omitempty"`
	// Version1 keeps the backward pass with which a version 1 file was tuned and checked.
	Version1 bool `json:"-"`
}

// Horizon returns the length of a plan in seconds.
func (s Settings) Horizon(period float64) float64 {
	return period * float64(s.Interval) * float64(s.Stride*s.Steps)
}

// Check reports whether settings that were read from a file can be used.
func (s Settings) Check(t *plant.Task) error {
	if s.Interval < 1 || s.Stride < 1 || s.Stride > MaxStride || s.Steps < 2 || s.Steps > MaxSteps ||
		s.Rest < 0 || s.Extra < 0 || s.Extra > mendingIterations ||
		len(t.Spec.Inputs) == 0 ||
		s.Horizon(t.Spec.Period) > 1e6*t.MaxStep {
		return errors.New("the look-ahead's settings are out of range")
	}
	return nil
}

// Guide is the policy that is sharpened. z is the state and then, if changes are charged for, the last input.
type Guide interface {
	// Propose sets an input, to be held for a span of time.
	Propose(u, z []float64, span float64)
	// Terminal returns the cost to go, and unless gradient is nil fills in that and a positive semidefinite Hessian.
	Terminal(gradient, hessian, z []float64) float64
	// Arrives reports whether the guide is sure to reach the goal from z.
	Arrives(z []float64) bool
}

// Planner re-plans as a run goes on, without allocating.
type Planner struct {
	Settings
	plant      *plant.Plant
	guide      Guide
	n, m, size int // the lengths of x, u and z
	width      int // of a row of a gain, and of each matrix of the backward pass
	// A smooth plan ramps from each input to the next; otherwise each is held.
	smooth bool

	current, rival, trial *plan
	replans               int // since the run's first plan; −1 if there is none
	// Steps keep their place in time, so the first shrinks: this many periods of it are gone.
	elapsed        int
	skipped        bool // Periods have passed with no call, so a re-plan is due.
	rivals, pushes int  // so far, which says whose turn it is

	delta, mean []float64
	backward
	lagrangian
}

// New returns a planner at the start of a run.
func New(t *plant.Task, settings Settings, guide Guide) *Planner {
	p := &Planner{
		Settings: settings, plant: t.Plant(0), guide: guide, n: len(t.Spec.States), m: len(t.Spec.Inputs),
		size: goal.Size(t), smooth: t.Smooth(),
	}
	p.width = small.Padded(p.size + p.m)
	p.current, p.rival, p.trial = p.newPlan(), p.newPlan(), p.newPlan()
	p.delta, p.mean = zeros(p.size), zeros(p.m)
	p.backward = newBackward(p)
	p.lagrangian = newLagrangian(p)
	p.Reset()
	return p
}

// Reset forgets the plan.
func (p *Planner) Reset() { p.replans, p.elapsed, p.rivals, p.pushes = -1, 0, 0, 0 }

// Skip moves the plan on by periods in which Act was not called. It forgets one that is half gone.
func (p *Planner) Skip(periods int) {
	if periods <= 0 || p.replans < 0 {
		return
	}
	p.elapsed, p.skipped = p.elapsed+periods, true
	if p.elapsed > p.Steps*p.Interval*p.Stride/2 {
		p.Reset()
	}
}

// Act sets the input for the next period. It reports false if it has no finite plan.
func (p *Planner) Act(u, z []float64) bool {
	due := p.elapsed%p.Interval == 0 || p.skipped
	p.skipped = false
	if due && !p.replan(z[:p.size]) {
		return false
	}
	copy(u, p.current.u[0])
	for j := 0; j < p.m && p.smooth; j++ {
		u[j] = z[p.n+j] + (u[j]-z[p.n+j])/float64(p.Interval*p.Stride-p.elapsed)
	}
	p.elapsed++
	return true
}

// replan sets a rival against the last plan, which carries on the work of earlier
// calls, and improves the cheaper. Two kinds of rival take turns. A rollout of the guide
// lets the value function change the strategy. One that starts with a hard push finds
// swings that only just succeed, which a lattice blurs into failures.
func (p *Planner) replan(z []float64) bool {
	shift := p.elapsed / (p.Interval * p.Stride)
	p.elapsed %= p.Interval * p.Stride
	p.replans++
	if p.replans == 0 {
		// A run's first choice matters most, so it has every kind of rival.
		p.shiftMultipliers(p.Steps)
		p.current.merit, p.current.violation = math.Inf(1), math.Inf(1)
		p.challenge(z, p.nextPush())
		p.challenge(z, p.nextPush())
		for end := 0; end < 2 && p.m == 1 && !p.Version1; end++ {
			p.challenge(z, p.bestBangBang(z, end))
		}
	} else {
		p.shiftMultipliers(shift)
		p.follow(p.trial, z, p.current, shift, 0)
		p.current, p.trial = p.trial, p.current
	}
	if p.replans%(p.Rest+1) == 0 || p.current.violation > 0 || !p.guide.Arrives(p.current.z[p.Steps]) {
		var first push
		if p.rivals%2 == 1 {
			first = p.nextPush()
		}
		p.challenge(z, first)
		p.rivals++
	}
	p.converge()
	if math.IsInf(p.current.merit, 0) || !small.Finite(p.current.u[0]) {
		p.replans = -1
	}
	return p.replans >= 0
}

// converge improves the plan for as long as that pays and the settings allow, and for longer if it breaks a constraint.
func (p *Planner) converge() {
	usual, most := 1+p.Extra, mendingIterations
	if p.replans == 0 {
		usual, most = 1+firstFactor*p.Extra, firstFactor*most
	}
	for k := 1; ; k++ {
		before, damping := p.current.merit, p.current.damping
		p.improve(&p.current)
		pays := before-p.current.merit > worthwhile*math.Abs(before) || p.current.damping > damping
		p.updateMultipliers(p.current)
		if !(pays && k < usual || p.current.violation > 0 && k < most) {
			return
		}
	}
}

// challenge replaces the plan if a rollout of the guide can do better. At a
// run's start any cheaper one will do; later it must keep the constraints as well.
func (p *Planner) challenge(z []float64, first push) {
	p.seed(p.rival, z, first)
	p.improve(&p.rival)
	for k := 1; k < firstRivalIterations && p.replans == 0 && !p.Version1; k++ {
		p.improve(&p.rival)
	}
	for k := 1; k < rivalIterations && p.rival.violation > 0 && p.rival.cost < p.current.merit; k++ {
		p.improve(&p.rival)
	}
	if p.rival.merit < p.current.merit && (p.replans == 0 || p.rival.violation <= p.current.violation) {
		p.current, p.rival = p.rival, p.current
	}
}

// improve takes one iLQR step, if any of a few lengths lowers the merit.
func (p *Planner) improve(best **plan) {
	merit := (*best).merit
	if math.IsInf(merit, 0) {
		return
	}
	expected, enough := p.backwardPass(*best), negligible*math.Abs(merit)
	if math.Abs(expected) < enough {
		p.adaptDamping(*best, 1) // It has converged.
		return
	}
	for _, length := range stepLengths {
		// A rival that cannot catch up is not worth a rollout.
		if length*expected < max(merit-p.current.merit, enough) {
			break
		}
		p.follow(p.trial, (*best).z[0], *best, 0, length)
		if p.trial.merit < merit {
			*best, p.trial = p.trial, *best
			p.adaptDamping(*best, length)
			return
		}
	}
	p.adaptDamping(*best, 0)
}

// adaptDamping is Levenberg and Marquardt's rule, after a step of some length or none. Where inputs
// are cheap and at their limits, an undamped step can be so long that no part of it descends.
func (p *Planner) adaptDamping(t *plan, length float64) {
	switch {
	case p.Version1:
	case length < stepLengths[1]:
		t.damping = max(leastDamping, min(dampingRise*t.damping, mostDamping))
	case length == 1 && t.damping > leastDamping:
		t.damping /= dampingFall
	case length == 1:
		t.damping = 0
	}
}
