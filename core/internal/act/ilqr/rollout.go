package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// beginDescent starts a rollout that must achieve a share of the predicted saving.
func (o *Optimiser) beginDescent() {
	alpha := o.search.alpha
	if o.trials > 0 {
		alpha = o.alpha * shrink
	}
	o.beginRollout(alpha, o.search.Path.Cost+armijo*alpha*(o.linear+alpha*o.quadratic))
}

func (o *Optimiser) beginRollout(alpha, allowed float64) {
	o.beginTrial(rolling, alpha)
	o.allowed = allowed
}

// mostSaved bounds what the rest of a rollout can cost below zero, where holding the goal costs more than q's least.
func (o *Optimiser) mostSaved() float64 {
	return max(0, o.Goal.Rate-o.Plant.LeastCost) * float64(o.Steps) * o.seconds(o.Stride)
}

// roll takes the trial over step k, under u = ū + αk + K(z − z̄).
func (o *Optimiser) roll(p *Path, k int) {
	z, u, gain := o.trial.Z(k), o.trial.U(k), p.K(k)
	for i, value := range p.Z(k) {
		o.delta[i] = z[i] - value
	}
	for j, value := range p.U(k) {
		e := k*o.m + j
		wish := value + o.alpha*o.feedforward[e] + small.Dot(o.delta, gain[j*o.size:])
		if o.phase == following {
			wish = value + p.excess[e] + small.Dot(o.delta, gain[j*o.size:])
		}
		u[j] = o.limitsAt(k, j).Clip(wish)
		o.trial.excess[e] = wish - u[j]
	}
	o.Step(o.trial, k)
	o.charge(p, k)
}

// withinAllowed reports whether a rollout that has ended costs no more than it may.
func (o *Optimiser) withinAllowed() bool {
	if o.k < o.search.Path.Steps {
		return false
	}
	o.finish(o.trial, o.running, o.weight)
	return o.trial.Cost <= o.allowed
}

// endFollowing closes the gap if the path's own feedback could, so that the line search has a true cost to beat.
func (o *Optimiser) endFollowing() {
	if s := o.search; o.withinAllowed() && o.trial.Arrives {
		s.Path.take(o.trial)
		s.Infeasible = false
		clear(s.gap)
	}
	o.beginSweep()
}

func (o *Optimiser) endRollout() {
	s := o.search
	switch {
	case o.withinAllowed():
		s.Infeasible, s.Path.lifted = false, false
		o.accept()
	case s.Path.lifted:
		o.trials = 0
		o.beginNewton()
	case s.Infeasible:
		o.Lift(s.Path)
		o.search = nil
	case s.damping == 0 && s.Saving < roundOff*math.Abs(s.Path.Cost):
		o.settle()
	case o.trials < Trials:
		o.beginDescent()
	default:
		o.reject()
	}
}
