// Package lookahead sharpens a policy by planning a short way ahead on the
// learned model, with the policy's own value function as the terminal cost.
// The value function picks the right swing; the plan removes the lattice's blur.
package lookahead

import (
	"errors"
	"math"

	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/small"
)

const (
	// MaxSteps bounds a plan, and so the work of one call.
	MaxSteps = 200
	// MaxStride bounds the length of a step.
	MaxStride = 100
	// A push lasts for one part in this many of a plan.
	pushShare = 5
	// negligible is a share of a plan's cost.
	negligible = 1e-6
)

// Settings fix a planner's work.
type Settings struct {
	Interval int `json:"interval"` // periods between plans
	Stride   int `json:"stride"`   // intervals in a step of the plan
	Steps    int `json:"steps"`
}

// Horizon returns the length of a plan in seconds.
func (s Settings) Horizon(period float64) float64 {
	return period * float64(s.Interval) * float64(s.Stride*s.Steps)
}

// Check reports whether settings that were read from a file can be used.
func (s Settings) Check(t *plant.Task) error {
	if s.Interval < 1 || s.Stride < 1 || s.Stride > MaxStride || s.Steps < 2 || s.Steps > MaxSteps ||
		len(t.Spec.Inputs) == 0 ||
		s.Horizon(t.Spec.Period) > 1e6*t.MaxStep {
		return errors.New("the look-ahead's settings are out of range")
	}
	return nil
}

// Guide is the policy that is sharpened. z is the state and then, if changes are charged for, the last input.
type Guide interface {
	Propose(u, z []float64, span float64)
	Terminal(gradient, hessian, z []float64) float64
}

// plan is a trajectory, and the feedback gains about it.
type plan struct {
	z, u, gain [][]float64
	cost       float64
}

// Planner re-plans as a run goes on, without allocating.
type Planner struct {
	Settings
	plant      *plant.Plant
	guide      Guide
	n, m, size int
	// A smooth plan ramps from each input to the next; otherwise each is held.
	smooth bool

	current, rival, trial *plan
	planned               bool
	// Steps keep their place in time, so the first shrinks: this many periods of it are gone.
	elapsed int
	push    struct {
		steps, turn int
		due         bool
	}

	delta, mean []float64
	backward
}

// New returns a planner at the start of a run.
func New(t *plant.Task, settings Settings, guide Guide) *Planner {
	p := &Planner{
		Settings: settings, plant: t.Plant(0), guide: guide, n: len(t.Spec.States), m: len(t.Spec.Inputs),
		size: goal.Size(t), smooth: t.Smooth(),
	}
	newPlan := func() *plan {
		return &plan{z: rows(p.Steps+1, p.size), u: rows(p.Steps, p.m), gain: rows(p.Steps, p.m*p.size)}
	}
	p.current, p.rival, p.trial = newPlan(), newPlan(), newPlan()
	p.delta, p.mean, p.backward = make([]float64, p.size), make([]float64, p.m), newBackward(p)
	return p
}

func rows(count, width int) [][]float64 {
	flat, rows := make([]float64, count*width), make([][]float64, count)
	for k := range rows {
		rows[k] = flat[k*width : (k+1)*width]
	}
	return rows
}

// Reset forgets the plan.
func (p *Planner) Reset() { p.planned, p.elapsed, p.push.turn = false, 0, 0 }

// Act sets the input for the next period. It reports false if it has no finite plan.
func (p *Planner) Act(u, z []float64) bool {
	if p.elapsed%p.Interval == 0 && !p.replan(z[:p.size]) {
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
	if p.planned {
		p.roll(p.trial, z, p.current, shift, 0)
		p.current, p.trial = p.trial, p.current
	} else {
		// A run's first choice matters most, so it has every kind of rival.
		p.current.cost = math.Inf(1)
		p.challenge(z, p.Steps/pushShare)
		p.challenge(z, p.Steps/pushShare)
	}
	p.push.due = p.planned && !p.push.due
	if p.push.due {
		p.challenge(z, p.Steps/pushShare)
	} else {
		p.challenge(z, 0)
	}
	p.improve(&p.current)
	p.planned = !math.IsInf(p.current.cost, 0) && small.Finite(p.current.u[0])
	return p.planned
}

// challenge replaces the plan if it can do better from a rollout of the guide,
// in whose first steps one input is at one end. They take turns.
func (p *Planner) challenge(z []float64, pushed int) {
	p.push.steps = pushed
	p.roll(p.rival, z, nil, 0, 0)
	p.push.steps = 0
	if pushed > 0 {
		p.push.turn = (p.push.turn + 1) % (2 * p.m)
	}
	p.improve(&p.rival)
	if p.rival.cost < p.current.cost {
		p.current, p.rival = p.rival, p.current
	}
}

// improve takes one iLQR step, if any of a few lengths lowers the cost.
func (p *Planner) improve(best **plan) {
	if math.IsInf((*best).cost, 0) {
		return
	}
	promise := p.sweepBack(*best)
	for _, length := range [...]float64{1, 0.4, 0.1} {
		// A rival that cannot catch up, or a plan that has converged, is not worth a rollout.
		if needed := (*best).cost - p.current.cost; length*promise < max(needed, negligible*math.Abs((*best).cost)) {
			return
		}
		p.roll(p.trial, (*best).z[0], *best, 0, length)
		if p.trial.cost < (*best).cost {
			*best, p.trial = p.trial, *best
			return
		}
	}
}

// span returns the length of step k in seconds.
func (p *Planner) span(k int) float64 {
	periods := p.Interval * p.Stride
	if k == 0 {
		periods -= p.elapsed
	}
	return float64(periods) * p.plant.Spec.Period
}

// weight returns the trapezoid rule's share of time for the state after step k.
// The terminal cost already holds half a period of the last.
func (p *Planner) weight(k int) float64 {
	if k == p.Steps-1 {
		return (p.span(k) - p.plant.Spec.Period) / 2
	}
	return (p.span(k) + p.span(k+1)) / 2
}

// held returns the input that stands for step k: for a ramp, its mean.
func (p *Planner) held(t *plan, k int) []float64 {
	if !p.smooth {
		return t.u[k]
	}
	for j, u := range t.u[k] {
		p.mean[j] = (t.z[k][p.n+j] + u) / 2
	}
	return p.mean
}

// roll fills dst from z. It follows base, less its first shift steps and moved
// by length times the last backward pass, and then the guide.
func (p *Planner) roll(dst *plan, z []float64, base *plan, shift int, length float64) {
	spec, cost, decay := p.plant.Spec, 0.0, 1.0
	copy(dst.z[0], z)
	for k, u := range dst.u {
		z, next, span := dst.z[k], dst.z[k+1], p.span(k)
		if from := k + shift; base != nil && from < p.Steps {
			for i := range p.delta {
				p.delta[i] = z[i] - base.z[from][i]
				if i < p.n && math.Abs(p.delta[i]) > math.Pi {
					p.delta[i] = spec.States[i].Difference(z[i], base.z[from][i])
				}
			}
			if k == 0 {
				clear(p.delta) // The step's first state has moved on since it was planned.
			}
			for j := range u {
				u[j] = base.u[from][j] + small.Dot(p.delta, base.gain[from][j*p.size:])
				if length > 0 {
					u[j] += length * p.change[k][j]
				}
				u[j] = spec.Inputs[j].Limits.Clip(u[j])
			}
			copy(dst.gain[k], base.gain[from])
		} else {
			p.guide.Propose(u, z, span)
			if k < p.push.steps {
				within := p.plant.InputRange(p.push.turn / 2)
				u[p.push.turn/2] = [2]float64{within.High, within.Low}[p.push.turn%2]
			}
			clear(dst.gain[k])
		}
		held := p.held(dst, k)
		copy(next, z)
		p.plant.Flow(next[:p.n], held, span)
		cost += decay * span * p.plant.InputCost(held)
		if p.smooth {
			copy(next[p.n:], u)
			cost += decay * span * p.plant.ChangeCost(z[p.n:], u, span)
		}
		if spec.Discount > 0 {
			decay *= p.plant.Decay(span)
		}
		cost += decay * p.weight(k) * p.plant.Cost(next[:p.n])
	}
	dst.cost = cost + decay*p.guide.Terminal(nil, nil, dst.z[p.Steps])
	if math.IsNaN(dst.cost) {
		dst.cost = math.Inf(1)
	}
}
