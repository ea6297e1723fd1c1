package paths

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/planner"
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/internal/spec/acting"
)

// Candidates that are no stored path.
const (
	fromLQR = -1 - iota
	fromRandomGuess
	fromLattice
)

// guide gives the planner the stored paths near the robot, as warm starts.
type guide struct {
	*finder
	o       *ilqr.Optimiser // the planner's
	tried   []int32         // the last paths that were candidates
	lattice rollout.Actor   // or nil
	brake   *brake
	source  rand.PCG
	random  *rand.Rand
}

// Actor returns an actor at the start of a run. Without a lattice it always plans: the stored
// gains alone cannot hold these robots.
func (l *Library) Actor(lookAhead bool) rollout.Actor {
	if !lookAhead && l.Lattice != nil {
		return l.Lattice.Actor(false)
	}
	return l.newPlanner(l.newOptimiser())
}

func (l *Library) newPlanner(o *ilqr.Optimiser) *planner.Planner {
	g := &guide{
		finder: l.newFinder(l.Neighbourhood), o: o, tried: make([]int32, 0, remembered),
		lattice: l.newGuide(), brake: newBrake(l),
	}
	g.random = rand.New(&g.source)
	return planner.New(g.o, g, l.Budget, l.goal, l.Typical)
}

func (l *Library) newBudget() planner.Budget {
	b := planner.Budget{Step: l.Grid.Work(l.task), Urgent: actBudget(l.task, 1), Usual: actBudget(l.task, 1)}
	if !ilqr.Regulated(l.goal) {
		b.Urgent, b.Usual = actBudget(l.task, urgentFactor), actBudget(l.task, idleFactor)
	}
	b.Suggestion = l.Neighbourhood*centreWork + guessForwards*l.longest()*b.Step.Forward
	return b
}

// longest returns the most steps of a stored path.
func (l *Library) longest() (steps int) {
	for _, r := range l.records {
		steps = max(steps, len(r.inputs)/l.m)
	}
	return steps
}

// Work implements [value.Function].
func (l *Library) Work() int { return l.Budget.Worst(l.Grid.Steps) }

func (g *guide) Reset() {
	g.tried, g.brake.planned = g.tried[:0], false
	g.source.Seed(uint64(g.task.Spec.Solver.Seed), streamActor)
}

func (g *guide) Urgent(s planner.Status) bool {
	return s.Plan == nil || math.Abs(s.Plan.Cost) >= urgentStake*g.Typical
}

func (g *guide) Fallback(u, z []float64) {
	if n := len(g.units); g.lattice != nil {
		g.lattice.Act(u, acting.Step{Readings: z[:n], Nominal: z[n:]})
		return
	}
	g.brake.act(u, z[:g.size])
	g.o.Spent += g.brake.work()
}

// Suggest takes the best neighbour that has not been tried. With no plan, and no luck with
// the first few, every other candidate is a random guess that owes nothing to the library.
func (g *guide) Suggest(p *ilqr.Path, z []float64, s planner.Status) planner.Suggestion {
	z = z[:g.size]
	limit := g.o.Spent + g.Budget.Suggestion - 2*g.o.Work.Backward // That leaves room to end a step.
	guess := s.Plan == nil && len(g.tried) >= neighboursBeforeGuess && g.tried[len(g.tried)-1] != fromRandomGuess
	switch {
	case s.Plan == nil && len(g.tried) == 0 && g.o.Within(z, lqrLevels):
		g.remember(fromLQR)
		g.o.Regulation(p, z, limit)
	case g.lattice != nil && len(g.tried) > 0 && !slices.Contains(g.tried, fromLattice):
		g.remember(fromLattice)
		g.rollOutGuide(g.o, p, z, g.lattice, limit)
		return planner.Suggestion{Iterations: ilqr.WarmIterations}
	case !guess && g.loadNeighbour(p, z, s):
	case s.Plan == nil || s.Rejected < eagerCandidates && !slices.Contains(g.tried, fromRandomGuess):
		g.remember(fromRandomGuess)
		g.randomGuess(g.o, p, z, g.random, g.usualSteps(), limit)
		return planner.Suggestion{Iterations: guessIterations}
	default:
		return planner.Suggestion{Wait: g.Grid.Stride}
	}
	return planner.Suggestion{Iterations: ilqr.WarmIterations, Warm: true}
}

// usualSteps returns the length of a stored path, drawn at random.
func (g *guide) usualSteps() int {
	if len(g.records) == 0 {
		return leastSteps
	}
	return len(g.records[g.random.IntN(len(g.records))].inputs) / g.m
}

func (g *guide) loadNeighbour(p *ilqr.Path, z []float64, s planner.Status) bool {
	g.o.Spent += g.Neighbourhood * centreWork
	bound := estimateBound
	if s.Rejected >= eagerCandidates && g.o.Regulated() {
		bound = planner.ClearWin
	}
	for _, near := range g.find(z) {
		if !slices.Contains(g.tried, near.path) && (s.Plan == nil || near.estimate < bound*s.Plan.Cost) {
			g.remember(near.path)
			g.load(g.o, p, near.centre)
			return true
		}
	}
	return false
}

func (g *guide) remember(path int32) {
	if len(g.tried) == cap(g.tried) {
		g.tried = slices.Delete(g.tried, 0, 1)
	}
	g.tried = append(g.tried, path)
}
