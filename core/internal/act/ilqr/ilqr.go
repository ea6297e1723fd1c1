// Package ilqr finds locally optimal trajectories of a learned model, within its limits and constraints.
//
// A path whose steps join up is improved by the iterative linear-quadratic regulator. A guess, or a stored path that
// must start somewhere else, is first lifted: its states become unknowns too, and Gauss–Newton steps close the
// gaps between them (multiple shooting: Giftthaler et al., "A family of iterative Gauss-Newton shooting methods
// for nonlinear optimal control", 2018). That takes long steps where a rollout of an unstable system would diverge.
package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// Search is the state of the optimisation of one path, between iterations.
type Search struct {
	Path *Path
	// Tolerance is the share of the cost that is not worth another iteration.
	Tolerance float64
	// Bound is the cost that the path must end under to be of use. Restart removes it.
	Bound float64

	Iterations int
	// Infeasible says that the path does not start at its target yet, or that its steps do not join up.
	Infeasible bool
	// Converged says that it is a local minimum. Stuck says that no step can be found.
	Converged, Stuck bool
	// Forecast is the cost at which the last quadratic model expected the search to end.
	Forecast float64
	// Saving is what that model expected of better inputs alone.
	Saving float64
	// Breach is how far the path is past its constraints, in their clearances. Under 1, it keeps them.
	Breach float64

	gap            []float64 // from the start of the path to the target
	firstForecast  float64
	alpha, damping float64
}

// The phases of an iteration.
type phase int

const (
	following phase = iota // a rollout from the target under the gains that the path has
	sweeping               // the backward pass
	rolling                // a rollout under feedback, which joins the steps up
	shooting               // each step from its own state
)

// Optimiser improves paths. It does not allocate once it is made, and one goroutine may use it at a time.
type Optimiser struct {
	Dynamics
	backward
	newton

	// The iteration that is under way.
	search          *Search
	phase           phase
	k, trials       int
	trial           *Path
	alpha, damping  float64
	running, weight float64 // the trial's cost so far, and its discount
	allowed         float64 // the most that the trial may cost
}

// New returns an optimiser for a task that has at least one input.
func New(t *plant.Task, g *goal.Goal, grid Grid) *Optimiser {
	o := &Optimiser{Dynamics: newDynamics(t, g, grid)}
	o.backward, o.trial = newBackward(&o.Dynamics), o.NewPath()
	o.newton = newNewton(&o.Dynamics, o.width)
	return o
}

// NewSearch returns a search with an empty path.
func (o *Optimiser) NewSearch(tolerance float64) *Search {
	return &Search{Path: o.NewPath(), Tolerance: tolerance, gap: zeros(o.size)}
}

// Restart begins a search again, after its path has been filled in.
func (s *Search) Restart() {
	s.Iterations, s.Infeasible, s.Converged, s.Stuck = 0, s.Path.lifted, false, math.IsInf(s.Path.Cost, 0)
	s.Forecast, s.Saving, s.Breach = s.Path.Cost, 0, 0
	s.Bound, s.alpha, s.damping = math.Inf(1), 1, 0
	clear(s.gap)
}

// Aim says where the path should start.
func (o *Optimiser) Aim(s *Search, z []float64) {
	o.Offset(s.gap, z, s.Path.Z(0))
	s.Infeasible = s.Path.lifted || small.Dot(s.gap, s.gap) != 0
	s.Converged = s.Converged && !s.Infeasible
}

// Iterate makes one whole iteration: a backward pass, and a line search.
func (o *Optimiser) Iterate(s *Search) {
	o.Begin(s)
	o.Continue(math.MaxInt)
}

// Begin starts an iteration, and abandons any that is under way.
func (o *Optimiser) Begin(s *Search) {
	o.search, o.damping = s, s.damping
	s.Iterations++
	if s.Infeasible && !s.Path.lifted {
		o.beginTrial(following, 0)
		o.allowed = s.Path.Cost + followSlack*math.Abs(s.Path.Cost)
		return
	}
	o.beginSweep()
}

func (o *Optimiser) beginSweep() {
	o.phase, o.k, o.trials = sweeping, o.search.Path.Steps, 0
	o.beginBackward(o.search.Path)
}

// Continue works on the iteration until it ends, which it reports, or until Spent reaches a limit.
// The search must be left alone in between.
func (o *Optimiser) Continue(limit int) (done bool) {
	for o.search != nil && o.Spent < limit {
		switch p := o.search.Path; {
		case o.phase == sweeping && o.k > 0:
			o.k--
			o.stepBack(p, o.k)
			o.Spent += o.Work.Backward
		case o.phase == sweeping:
			o.endBackward()
		case o.phase != shooting && o.k < p.Steps && o.running <= o.allowed+o.mostSaved():
			o.roll(p, o.k)
			o.k++
			o.Spent += o.Work.Forward
		case o.phase == following:
			o.endFollowing()
		case o.phase == rolling:
			o.endRollout()
		case o.k < p.Steps:
			o.shoot(p, o.k)
			o.k++
			o.Spent += o.Work.Forward
		default:
			o.endShooting()
		}
	}
	return o.search == nil
}

func (o *Optimiser) endBackward() {
	s := o.search
	o.crossGap(s.gap)
	s.Saving = -o.linear - o.quadratic
	s.Forecast = s.Path.Cost - s.Saving + o.gapLinear + o.gapQuadratic
	if s.Iterations == 1 {
		s.firstForecast = s.Forecast
	}
	switch cost := math.Abs(s.Path.Cost); {
	case math.IsNaN(s.Forecast - s.Forecast):
		s.Stuck, o.search = true, nil
	case s.Path.lifted && o.project() > joinLength:
		o.beginNewton()
	case s.Infeasible:
		o.beginRollout(1, max(s.Forecast, s.Path.Cost+o.gapLinear)+joinSlack*cost)
	case s.Pruned():
		o.search, s.Breach = nil, o.Breach(s.Path)
	case s.damping == 0 && s.Saving <= s.Tolerance*cost:
		o.settle()
	default:
		o.beginDescent()
	}
}

// settle ends an iteration at a local minimum. A path that is still short of the goal goes on, with more steps.
func (o *Optimiser) settle() {
	s := o.search
	o.search = nil
	s.Saving, s.Breach = 0, o.Breach(s.Path)
	o.tighten(s.Path, s.Breach)
	if !s.Path.Arrives && s.Path.Steps < o.Steps {
		o.Fit(s.Path)
		s.Infeasible = s.Path.lifted
		return
	}
	s.Converged = s.Breach < keptShare
}

// accept makes the trial the path, and ends the iteration.
func (o *Optimiser) accept() {
	s, p := o.search, o.search.Path
	o.search = nil
	p.take(o.trial)
	for i := range s.gap {
		s.gap[i] *= 1 - o.alpha
	}
	settled := s.Saving < stalledSaving*math.Abs(p.Cost) || p.lifted && o.longest < stalledLength
	// A path far from the goal gains nothing from more steps until it has made the most of those that it has.
	if p.Arrives || settled || o.Within(p.Z(p.Steps), nearLevels) {
		o.Fit(p)
	} else {
		o.cut(p)
	}
	s.Infeasible, s.Breach = s.Infeasible || p.lifted, o.Breach(p)
	if s.Saving+o.gapQuadratic < nearlyConverged*math.Abs(p.Cost) {
		o.tighten(p, s.Breach)
	}
	s.alpha, s.damping = o.alpha, s.damping/dampingFactor
	if o.trials == 1 {
		s.alpha = min(1, grow*s.alpha)
	}
	if s.damping < leastDamping {
		s.damping = 0
	}
}

// reject ends an iteration in which no trial was good enough.
func (o *Optimiser) reject() {
	s := o.search
	s.alpha, s.damping = o.alpha*shrink, max(leastDamping, dampingFactor*s.damping)
	s.Breach = o.Breach(s.Path)
	if !s.Infeasible && s.Breach > keptShare {
		o.tighten(s.Path, s.Breach) // It is as near to a minimum as it will come under these multipliers.
	}
	s.Stuck, o.search = s.alpha < leastAlpha || s.damping > mostDamping, nil
}

func (o *Optimiser) beginTrial(next phase, alpha float64) {
	p, trial := o.search.Path, o.trial
	o.phase, o.alpha, o.k, o.running, o.weight = next, alpha, 0, 0, 1
	o.trials++
	trial.Steps, trial.Elapsed = p.Steps, p.Elapsed
	copy(trial.z, p.Z(0))
	if next == following {
		alpha = 1
	}
	small.AddScaled(trial.Z(0), alpha, o.search.gap)
	trial.q[0] = o.stateCost(trial.Z(0))
}

// charge adds step k of the trial to its cost.
func (o *Optimiser) charge(p *Path, k int) {
	o.measure(o.trial, k)
	o.running += o.weight * (o.runningCost(o.trial, k) + o.penalty(o.trial, p, k))
	o.weight *= o.decay(o.periods(p, k))
}
