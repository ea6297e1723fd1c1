package paths

import "slices"

// Candidates that are no stored path.
const (
	fromLQR = -1 - iota
	fromRandomGuess
	fromGuide
)

func (a *actor) startCandidate(iterations int) {
	a.candidate.Restart()
	a.candidate.ahead, a.candidate.active, a.patience = 0, true, iterations
}

// candidateWork is about the most that making a candidate takes.
func (a *actor) candidateWork() int {
	return min(a.budget/2, searchWork+guessForwards*usualSteps*a.o.Work.Forward)
}

// affordable returns how many steps of a new candidate, at so much work each, fit in a period.
func (a *actor) affordable(work int) int { return min(a.Grid.Steps, a.budget/work) }

// nextCandidate makes the next candidate, and reports whether there is one. With no plan, and
// no luck with the best neighbours, every other candidate is a guess that owes nothing to the library.
func (a *actor) nextCandidate(z []float64) bool {
	if a.wait > 0 {
		return false
	}
	guess := !a.planned && len(a.tried) >= neighboursBeforeGuess && a.tried[len(a.tried)-1] != fromRandomGuess
	a.rejected++
	switch {
	case !a.planned && len(a.tried) == 0 && a.o.Within(z, lqrLevels):
		a.remember(fromLQR)
		a.o.Regulation(a.candidate.Path, z)
		a.startCandidate(warmIterations)
	case a.guide != nil && len(a.tried) > 0 && !slices.Contains(a.tried, fromGuide):
		a.remember(fromGuide)
		a.rollOutGuide(a.o, a.candidate.Path, z, a.guide, a.affordable(guideWork+2*a.o.Work.Forward))
		a.startCandidate(guideIterations)
	case !guess && a.loadNeighbour(z):
		a.startCandidate(warmIterations)
	case !a.planned || a.rejected < eagerCandidates && !slices.Contains(a.tried, fromRandomGuess):
		a.remember(fromRandomGuess)
		a.randomGuess(a.o, a.candidate.Path, z, a.random, a.affordable(guessForwards*a.o.Work.Forward))
		a.startCandidate(guessIterations)
	default:
		a.wait = a.Grid.Stride
	}
	return a.candidate.active
}

func (a *actor) loadNeighbour(z []float64) bool {
	a.o.Spent += searchWork
	bound := estimateBound
	if a.rejected >= eagerCandidates && a.o.Regulated() {
		bound = lateEstimateBound
	}
	for _, near := range a.find(z) {
		if !slices.Contains(a.tried, near.path) && (!a.planned || near.estimate < bound*a.plan.Cost) {
			a.remember(near.path)
			a.load(a.o, a.candidate.Path, near.centre)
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
