// Package ilqr finds locally optimal trajectories of a learned model, within the limits of its inputs.
//
// It is the iterative linear-quadratic regulator, with one addition. The start of a path may lie away from
// where it should be, and each step closes a share of that gap. So a stored path can be bent to a new start,
// where tracking it from there would diverge. This is multiple shooting with one gap.
package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/small"
)

// Search is the state of the optimisation of one path, between iterations.
type Search struct {
	Path *Path
	// Tolerance is the share of the cost that is not worth another iteration.
	Tolerance float64

	Iterations int
	// Open says that the path does not start at its target yet.
	Open bool
	// Converged says that it does, and is a local minimum. Stuck says that no step can be found.
	Converged, Stuck bool
	// Forecast is the cost at which the last quadratic model expected the search to end.
	Forecast float64

	gap            []float64 // from the start of the path to the target
	alpha, damping float64
}

// Optimiser improves paths. It does not allocate once it is made, and one goroutine may use it at a time.
type Optimiser struct {
	Dynamics
	backward
	// Spent is the work done so far, in the unit of Work.
	Spent int
	Work  Work

	// The iteration that is under way.
	search          *Search
	forward         bool
	k, rollouts     int
	trial           *Path
	damping         float64
	running, weight float64 // of the trial so far
	allowed         float64 // the most that the trial may cost
	gapLinear       float64 // Vxᵀδ
	gapQuadratic    float64 // ½δᵀVxx·δ
}

// New returns an optimiser for a task that has at least one input.
func New(t *plant.Task, g *goal.Goal, grid Grid) *Optimiser {
	o := &Optimiser{Dynamics: newDynamics(t, g, grid), Work: grid.Work(t)}
	o.backward, o.trial = newBackward(&o.Dynamics), o.NewPath()
	return o
}

// NewSearch returns a search with an empty path.
func (o *Optimiser) NewSearch(tolerance float64) *Search {
	return &Search{Path: o.NewPath(), Tolerance: tolerance, gap: zeros(o.size)}
}

// Restart begins a search again, after its path has been filled in.
func (s *Search) Restart() {
	s.Iterations, s.Open, s.Converged, s.Stuck = 0, false, false, math.IsInf(s.Path.Cost, 0)
	s.Forecast, s.alpha, s.damping = s.Path.Cost, 1, 0
	clear(s.gap)
}

// Aim says where the path should start.
func (o *Optimiser) Aim(s *Search, z []float64) {
	o.Offset(s.gap, z, s.Path.Z(0))
	s.Open = small.Dot(s.gap, s.gap) != 0
	s.Converged = s.Converged && !s.Open
}

// Iterate makes one whole iteration: a backward pass, and a line search.
func (o *Optimiser) Iterate(s *Search) {
	o.Begin(s)
	o.Continue(math.MaxInt)
}

// Begin starts an iteration, and abandons any that is under way.
func (o *Optimiser) Begin(s *Search) {
	o.search, o.forward, o.k, o.rollouts, o.damping = s, false, s.Path.Steps, 0, s.damping
	o.beginBackward(s.Path)
	s.Iterations++
}

// Continue works on the iteration until it ends, which it reports, or until Spent reaches a limit.
// The search must be left alone in between.
func (o *Optimiser) Continue(limit int) (done bool) {
	for o.search != nil && o.Spent < limit {
		switch p := o.search.Path; {
		case !o.forward && o.k > 0:
			o.k--
			o.stepBack(p, o.k)
			o.Spent += o.Work.Backward
		case !o.forward:
			o.endBackward()
		case o.k < p.Steps && o.running <= o.allowed+o.mostSaved():
			o.stepForward(p, o.k)
			o.k++
			o.Spent += o.Work.Forward
		default:
			o.endRollout()
		}
	}
	return o.search == nil
}

// mostSaved bounds what the rest of a rollout can cost below zero, where holding the goal is dearer than q's least.
func (o *Optimiser) mostSaved() float64 {
	return max(0, o.Goal.Rate-o.Plant.LeastCost) * float64(o.Steps) * o.Span(o.Plant.Task)
}

func (o *Optimiser) endBackward() {
	s := o.search
	o.gapLinear, o.gapQuadratic = small.Dot(s.gap, o.Vx()), 0
	for i, value := range s.gap {
		o.gapQuadratic += value * small.Dot(s.gap, o.Vxx(i)) / 2
	}
	s.Forecast = s.Path.Cost + o.predicted(1)
	switch {
	case math.IsNaN(s.Forecast - s.Forecast):
		s.Stuck, o.search = true, nil
	case !s.Open && s.damping == 0 && -o.predicted(1) <= s.Tolerance*math.Abs(s.Path.Cost):
		o.settle()
	default:
		o.beginRollout()
	}
}

// settle ends an iteration at a local minimum. A path that is still short of the goal goes on, with more steps.
func (o *Optimiser) settle() {
	s := o.search
	o.search = nil
	s.Converged = s.Path.Arrives || s.Path.Steps == o.Steps
	if !s.Converged {
		o.Fit(s.Path)
	}
}

// predicted is the quadratic model's change of cost, for a step that closes α of the gap.
func (o *Optimiser) predicted(alpha float64) float64 {
	return alpha*(o.linear+o.gapLinear) + alpha*alpha*(o.quadratic+o.gapQuadratic)
}

func (o *Optimiser) beginRollout() {
	s, trial := o.search, o.trial
	o.forward, o.k, o.running, o.weight = true, 0, 0, 1
	o.rollouts++
	o.allowed = s.Path.Cost + armijo*o.predicted(s.alpha)
	if s.Open {
		slack := bendSlack * min(math.Abs(s.Path.Cost), o.gapSize())
		o.allowed = s.Path.Cost + max(o.predicted(s.alpha), s.alpha*o.gapLinear) + slack
	}
	trial.Steps, trial.Elapsed = s.Path.Steps, s.Path.Elapsed
	copy(trial.z, s.Path.Z(0))
	small.AddScaled(trial.Z(0), s.alpha, s.gap)
	trial.q[0] = o.Plant.Cost(trial.z[:o.n])
}

// gapSize is the gap's effect on the cost, made large enough that a short gap may still be closed.
func (o *Optimiser) gapSize() float64 {
	return 10*(math.Abs(o.gapLinear)+o.gapQuadratic) + 0.02*math.Abs(o.search.Path.Cost)
}

// stepForward takes the trial over step k, under u = ū + αk + K(z − z̄).
func (o *Optimiser) stepForward(p *Path, k int) {
	z, u, gain, periods := o.trial.Z(k), o.trial.U(k), p.K(k), o.periods(p, k)
	for i, value := range p.Z(k) {
		o.delta[i] = z[i] - value
	}
	for j, value := range p.U(k) {
		u[j] = o.limits[j].Clip(value + o.search.alpha*o.feedforward[k*o.m+j] + small.Dot(o.delta, gain[j*o.size:]))
	}
	next := o.trial.Z(k + 1)
	o.step(next, z, u, periods)
	o.trial.q[k+1] = o.Plant.Cost(next[:o.n])
	o.running += o.weight * o.stageCost(o.trial, k)
	o.weight *= o.decay(periods)
}

func (o *Optimiser) endRollout() {
	s := o.search
	o.trial.Cost = math.Inf(1)
	if o.k == s.Path.Steps {
		o.finish(o.trial, o.running, o.weight)
	}
	switch {
	case o.trial.Cost <= o.allowed:
		o.accept()
	case !s.Open && s.damping == 0 && -o.predicted(1) < roundOff*math.Abs(s.Path.Cost):
		o.settle()
	case o.rollouts < Rollouts:
		s.alpha *= shrink
		o.beginRollout()
	default:
		s.alpha, s.damping = s.alpha*shrink, max(leastDamping, dampingFactor*s.damping)
		s.Stuck, o.search = s.alpha < leastAlpha || s.damping > mostDamping, nil
	}
}

func (o *Optimiser) accept() {
	s, p, trial := o.search, o.search.Path, o.trial
	o.search = nil
	p.z, p.u, p.q, trial.z, trial.u, trial.q = trial.z, trial.u, trial.q, p.z, p.u, p.q
	saved := p.Cost - trial.Cost
	p.Cost, p.Arrives = trial.Cost, trial.Arrives
	// A path far from the goal gains nothing from more steps until it has made the most of those that it has.
	if p.Arrives || saved < stalled*math.Abs(p.Cost) && !s.Open || o.Within(p.Z(p.Steps), nearLevels) {
		o.Fit(p)
	} else {
		o.cut(p)
	}
	for i := range s.gap {
		s.gap[i] *= 1 - s.alpha
	}
	if s.Open && s.alpha < 1 {
		s.alpha /= 1 - s.alpha // the same length, as a share of what is left
	} else {
		s.Open = false
	}
	if o.rollouts == 1 {
		s.alpha *= grow
	}
	s.alpha, s.damping = min(1, s.alpha), s.damping/dampingFactor
	if s.damping < leastDamping {
		s.damping = 0
	}
}
