package paths

import "slices"

// Rivals that are no stored path.
const (
	regulated = -1 - iota // LQR's
	guessed
	steered // the guide's
)

func (a *actor) enlist(iterations int) {
	a.rival.Restart()
	a.rival.ahead, a.rival.active, a.patience = 0, true, iterations
}

// recruitWork is about the most that making a rival takes.
func (a *actor) recruitWork() int {
	return min(a.budget/2, searchWork+guessForwards*usualSteps*a.o.Work.Forward)
}

// affordable returns how many steps of a new rival, at so much work each, fit in a period.
func (a *actor) affordable(work int) int { return min(a.Grid.Steps, a.budget/work) }

// recruit makes the next rival, and reports whether there is one. With no plan, and
// no luck with the best leads, every other rival is a guess that owes nothing to the library.
func (a *actor) recruit(z []float64) bool {
	if a.wait > 0 {
		return false
	}
	guess := !a.planned && len(a.tried) >= leadsBeforeGuess && a.tried[len(a.tried)-1] != guessed
	a.losers++
	switch {
	case !a.planned && len(a.tried) == 0 && a.o.Within(z, lqrLevels):
		a.remember(regulated)
		a.o.Regulation(a.rival.Path, z)
		a.enlist(bendIterations)
	case a.guide != nil && len(a.tried) > 0 && !slices.Contains(a.tried, steered):
		a.remember(steered)
		a.steer(a.o, a.rival.Path, z, a.guide, a.affordable(guideWork+2*a.o.Work.Forward))
		a.enlist(steerIterations)
	case !guess && a.loadLead(z):
		a.enlist(bendIterations)
	case !a.planned || a.losers < eagerRivals && !slices.Contains(a.tried, guessed):
		a.remember(guessed)
		a.guess(a.o, a.rival.Path, z, a.random, a.affordable(guessForwards*a.o.Work.Forward))
		a.enlist(guessIterations)
	default:
		a.wait = a.Grid.Stride
	}
	return a.rival.active
}

func (a *actor) loadLead(z []float64) bool {
	a.o.Spent += searchWork
	hope := hopeFactor
	if a.losers >= eagerRivals && a.o.Regulated() {
		hope = lateHope
	}
	for _, lead := range a.find(z) {
		if !slices.Contains(a.tried, lead.path) && (!a.planned || lead.estimate < hope*a.plan.Cost) {
			a.remember(lead.path)
			a.load(a.o, a.rival.Path, lead.centre)
			return true
		}
	}
	return false
}

func (a *actor) remember(path int32) {
	if len(a.tried) == cap(a.tried) {
		a.tried = slices.Delete(a.tried, 0, 1)
	}
	a.tried = append(a.tried, path)
}
