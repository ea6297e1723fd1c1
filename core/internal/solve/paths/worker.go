package paths

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/rollout"
)

// worker finds the best path from one start at a time, against a library that does not change meanwhile.
type worker struct {
	*finder
	o               *ilqr.Optimiser
	candidate, best *ilqr.Search
	z               []float64
	guide           rollout.Actor // or nil

	// The job in hand.
	cancelled func() error
	limit     int     // of the optimiser's Spent
	bound     float64 // the cost that a path must be under to be of use
	first     float64 // the cost of the first path that was found
}

func (l *Library) newWorker() *worker {
	grid := l.Grid
	grid.Substep = max(grid.Substep, l.roughSubstep)
	o := ilqr.New(l.task, l.arrival, grid)
	return &worker{
		finder: l.newFinder(searchCentres), o: o, candidate: o.NewSearch(ilqr.CandidateTolerance),
		best: o.NewSearch(ilqr.CandidateTolerance), z: make([]float64, l.size), guide: l.newGuide(),
	}
}

// begin starts a job at w.z, with a cost to beat and a budget of work.
func (w *worker) begin(ctx context.Context, bound float64, budget int) {
	w.cancelled, w.limit = ctx.Err, w.o.Spent+budget
	w.bound, w.first, w.best.Path.Cost = bound, bound, math.Inf(1)
}

// tryNeighbours warm-starts from the best neighbours, of those that were found in a given round or later.
func (w *worker) tryNeighbours(count, since int) {
	w.o.Spent += searchCentres * centreWork
	for _, near := range w.find(w.z) {
		if w.records[near.path].found < since || near.estimate > estimateBound*w.bound {
			continue
		}
		w.load(w.o, w.candidate.Path, near.centre)
		w.candidate.Restart()
		w.o.Aim(w.candidate, w.z)
		w.optimise(ilqr.WarmIterations, true)
		count--
		if count == 0 {
			return
		}
	}
}

// tryGuide optimises the guide's run, if that comes near the goal. One that does not is as long as a
// path can be, and so the dearest of guesses.
func (w *worker) tryGuide() {
	if w.guide == nil {
		return
	}
	p := w.candidate.Path
	w.rollOutGuide(w.o, p, w.z, w.guide, math.MaxInt)
	if !w.o.Regulated() || p.Steps < w.Grid.Steps {
		w.candidate.Restart()
		w.optimise(ilqr.WarmIterations, false)
	}
}

// tryRandomGuess optimises a random initial guess.
func (w *worker) tryRandomGuess(random *rand.Rand) {
	steps := int(leastSteps * math.Pow(longestGuess*float64(w.Grid.Steps)/leastSteps, random.Float64()))
	w.randomGuess(w.o, w.candidate.Path, w.z, random, steps, math.MaxInt)
	w.candidate.Restart()
	w.optimise(guessIterations, false)
}

// optimise optimises the candidate until it converges or is pruned, and keeps it if it is the best so far.
func (w *worker) optimise(iterations int, warm bool) {
	s := w.candidate
	for !s.Converged && !s.Stuck && s.Iterations < iterations && w.o.Spent < w.limit && w.cancelled() == nil {
		w.o.Iterate(s)
		if warm || s.Feasible() {
			s.Bound = w.bound
		}
		if warm && s.Diverged(w.Typical) || s.Pruned() {
			break
		}
	}
	if s.Feasible() && s.Breach < ilqr.MostBreach && s.Path.Cost < w.bound {
		w.bound, w.candidate, w.best = s.Path.Cost, w.best, s
		if math.IsInf(w.first, 0) {
			w.first = w.bound
		}
	}
}

// finish returns the record of the best path.
func (w *worker) finish() (record, bool) {
	if math.IsInf(w.best.Path.Cost, 0) {
		return record{}, false
	}
	w.o.Spent += w.best.Path.Steps * w.o.Work.Backward
	return w.store(w.o, w.best.Path)
}
