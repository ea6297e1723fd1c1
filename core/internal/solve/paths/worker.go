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
	o := l.newOptimiser()
	return &worker{
		finder: l.newFinder(searchCentres, leaves), o: o, candidate: o.NewSearch(ilqr.CandidateTolerance),
		best: o.NewSearch(ilqr.CandidateTolerance), z: make([]float64, l.size), guide: l.newGuide(),
	}
}

// begin starts a job at w.z, with a cost to beat and a budget of work.
func (w *worker) begin(ctx context.Context, bound float64, budget int) {
	w.cancelled, w.limit = ctx.Err, w.o.Spent+budget
	w.bound, w.first, w.best.Path.Cost = bound, bound, math.Inf(1)
}

// tryNeighbours warm-starts from the best neighbours. When it revisits a path it leaves that out,
// and some others at random, so that a second visit does not repeat the first.
func (w *worker) tryNeighbours(count int, revisited int32, random *rand.Rand) {
	w.o.Spent += searchWork
	for _, near := range w.find(w.z) {
		if near.path == revisited || revisited >= 0 && random.Float64() < skipShare ||
			near.estimate > estimateBound*w.bound {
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

// tryGuide optimises the guide's run, if there is a guide.
func (w *worker) tryGuide() {
	if w.guide != nil {
		w.rollOutGuide(w.o, w.candidate.Path, w.z, w.guide, w.Grid.Steps)
		w.candidate.Restart()
		w.optimise(guideIterations, false)
	}
}

// tryRandomGuess optimises a random initial guess.
func (w *worker) tryRandomGuess(random *rand.Rand) {
	w.randomGuess(w.o, w.candidate.Path, w.z, random, w.Grid.Steps)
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

// finish polishes the best path, and returns its record.
func (w *worker) finish() (record, bool) {
	if math.IsInf(w.best.Path.Cost, 0) {
		return record{}, false
	}
	s := w.candidate
	s.Path.Set(w.best.Path)
	s.Restart()
	s.Tolerance = storeTolerance
	w.bound = math.Inf(1) // The multipliers of constraints may raise the cost.
	w.optimise(polishIterations, false)
	s.Tolerance = ilqr.CandidateTolerance
	w.o.Spent += w.best.Path.Steps * w.o.Work.Backward
	return w.store(w.o, w.best.Path)
}
