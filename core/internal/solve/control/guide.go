package control

import (
	"math"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/planner"
	"github.com/khjb/khjb/core/internal/numeric/small"
)

// guide is a law as a [planner.Guide] and an [ilqr.Tail]. V picks the swing, and the plan removes the lattice's blur.
//
// Two kinds of warm start take turns. A rollout of the plain policy lets V change the strategy. One that
// begins with a hard push finds swings that only just succeed, which a lattice blurs into failures.
type guide struct {
	*Controller
	o       *ilqr.Optimiser // the planner's
	turn    int
	hessian []float64
}

// push holds one input at an end for the first steps of a path, and then at its other end for some more.
type push struct {
	input, end     int // end is 0 for the high one
	steps, reverse int
}

// pushKinds counts an input's pushes: from each end, with a reverse and without.
const pushKinds = 4

func newPlanner(c *Controller) *planner.Planner {
	t, n := c.Task, len(c.Task.Spec.States)
	handover := c.Goal.Scaled(c.Release)
	for i, r := range handover.Points {
		if r.Ceiling > 0 {
			handover.Points[i].Level = min(r.Level, r.Ceiling)
		}
	}
	g := &guide{Controller: c, o: ilqr.New(t, handover, c.Lookahead.grid(t)), hessian: make([]float64, n*n)}
	g.o.Tail = g
	return planner.New(g.o, g, c.Lookahead.Budget, handover, t.CostScale/t.Frequency)
}

func (g *guide) Reset() { g.turn = 0 }

// opening is the turns in which the plain policy and each push are tried once.
// A run's first choice matters most, so these come at once.
func (g *guide) opening() int { return 1 + pushKinds*len(g.resting) }

func (g *guide) Urgent(planner.Status) bool { return g.turn <= g.opening() }

func (g *guide) Fallback(u, z []float64) { g.follow(u, z) }

func (g *guide) Suggest(p *ilqr.Path, z []float64, s planner.Status) planner.Suggestion {
	g.rollOut(p, z, g.nextPush(p, z, s.Plan), g.o.Steps)
	g.o.Stiffen(p, true)
	g.turn++
	wait := g.o.Stride
	switch {
	case g.turn < g.opening():
		wait = 0
	case s.Plan != nil && g.o.Within(s.Plan.Z(s.Plan.Steps), arrivedLevels):
		wait *= arrivedSteps
	}
	return planner.Suggestion{Iterations: candidateIterations, Wait: wait}
}

// nextPush returns the push of this turn, which may have no steps. It overwrites p. The opening's pushes come round
// again, for a run that is stuck. In between, every other turn pushes one input the other way from the plan.
func (g *guide) nextPush(p *ilqr.Path, z []float64, plan *ilqr.Path) push {
	next, turn := push{steps: g.o.Steps / pushShare}, g.turn%(cycleOpenings*g.opening())
	if k := turn - 1; k >= 0 && turn < g.opening() {
		next.input, next.end = k/pushKinds, k%2
		if k%pushKinds < 2 {
			return g.bestBangBang(p, z, next)
		}
		return next
	}
	if plan == nil || turn == 0 || turn%2 == 1 {
		return push{}
	}
	next.input = turn / 2 % len(g.resting)
	if plan.U(0)[next.input] > g.resting[next.input] {
		next.end = 1
	}
	return next
}

// bestBangBang returns the push and equal reverse that cost least, with V after them.
// A swing that only just succeeds depends on the time of that switch, so every one is tried.
func (g *guide) bestBangBang(p *ilqr.Path, z []float64, from push) (best push) {
	least := math.Inf(1)
	for steps := 1; steps <= g.o.Steps/longestBang; steps++ {
		from.steps, from.reverse = steps, steps
		g.rollOut(p, z, from, 2*steps)
		if p.Cost < least {
			best, least = from, p.Cost
		}
	}
	return best
}

// rollOut fills in a path of up to so many steps from z: a push, and then the plain policy.
func (g *guide) rollOut(p *ilqr.Path, z []float64, first push, most int) {
	o, within := g.o, g.plant.InputRange(first.input)
	ends, pushed := [2]float64{within.High, within.Low}, first.steps+first.reverse
	p.Steps, p.Elapsed = 0, 0
	copy(p.Z(0), z)
	for k := 0; k < most && !o.Ends(p); k++ {
		u := p.U(k)
		if k >= pushed || len(u) > 1 {
			g.Propose(u, p.Z(k), o.Span(g.Task))
		}
		if k < first.steps {
			u[first.input] = ends[first.end]
		} else if k < pushed {
			u[first.input] = ends[1-first.end]
		}
		p.Steps++
		o.Step(p, k)
	}
	o.Spent += p.Steps * o.Work.Forward
	o.Price(p)
}

// Propose is the plain policy. The plan keeps the constraints, so LQR may guide it from beyond its ceiling.
func (g *guide) Propose(u, z []float64, span float64) {
	g.plain(u, z, g.Goal.Holding(g.delta, g.Task.Spec, z), span)
	g.o.Spent += proposeWork
}

// CostToGo is V: LQR's under its level, and elsewhere the lattice's, smoothed.
func (g *guide) CostToGo(gradient, hessian, z []float64) float64 {
	n, size := len(g.next), len(g.delta)
	if r := g.Goal.Holding(g.delta, g.Task.Spec, z); r != nil && g.Goal.Certain(g.Task) {
		if gradient != nil {
			r.Expand(gradient, hessian, g.delta, 1)
		}
		return g.value.At(r.State) + r.CostToGo(g.delta)
	}
	if gradient == nil {
		return g.value.Smooth(nil, nil, z[:n])
	}
	clear(gradient)
	value := g.value.Smooth(gradient[:n], g.hessian, z[:n])
	small.Convexify(g.hessian, hessian[:n*n], n)
	clear(hessian)
	for i := range n {
		copy(hessian[i*size:], g.hessian[i*n:(i+1)*n])
	}
	return value
}
