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
	o           *ilqr.Optimiser
	rival, best *ilqr.Search
	z           []float64
	guide       rollout.Actor // or nil

	// The job in hand.
	cancelled func() error
	limit     int     // of the optimiser's Spent
	bound     float64 // the cost that a path must be under to be of use
	first     float64 // the cost of the first path that was found
}

func (l *Library) newWorker() *worker {
	o := l.newOptimiser()
	return &worker{
		finder: l.newFinder(neighbours, leaves), o: o, rival: o.NewSearch(raceTolerance),
		best: o.NewSearch(raceTolerance), z: make([]float64, l.size), guide: l.newGuide(),
	}
}

// begin starts a job at w.z, with a cost to beat and a budget of work.
func (w *worker) begin(ctx context.Context, bound float64, budget int) {
	w.cancelled, w.limit = ctx.Err, w.o.Spent+budget
	w.bound, w.first, w.best.Path.Cost = bound, bound, math.Inf(1)
}

// borrow bends the paths of the best leads. When it revisits a path it leaves that out,
// and some others at random, so that a second visit does not repeat the first.
func (w *worker) borrow(count int, revisited int32, random *rand.Rand) {
	w.o.Spent += searchWork
	for _, lead := range w.find(w.z) {
		if lead.path == revisited || revisited >= 0 && random.Float64() < skipShare ||
			lead.estimate > hopeFactor*w.bound {
			continue
		}
		w.load(w.o, w.rival.Path, lead.centre)
		w.rival.Restart()
		w.o.Aim(w.rival, w.z)
		w.race(bendIterations, true)
		count--
		if count == 0 {
			return
		}
	}
}

// consult optimises the guide's run, if there is a guide.
func (w *worker) consult() {
	if w.guide != nil {
		w.steer(w.o, w.rival.Path, w.z, w.guide, w.Grid.Steps)
		w.rival.Restart()
		w.race(steerIterations, false)
	}
}

// invent optimises a guess.
func (w *worker) invent(random *rand.Rand) {
	w.guess(w.o, w.rival.Path, w.z, random, w.Grid.Steps)
	w.rival.Restart()
	w.race(guessIterations, false)
}

// race optimises the rival until it converges or has no hope, and keeps it if it is the best so far.
func (w *worker) race(iterations int, bent bool) {
	s, expected := w.rival, 0.0
	for !s.Converged && !s.Stuck && s.Iterations < iterations && w.o.Spent < w.limit && w.cancelled() == nil {
		w.o.Iterate(s)
		if bent && w.snapped(s, &expected) || (bent || !s.Open && s.Path.Arrives) && hopeless(s, w.bound) {
			break
		}
	}
	if !s.Open && s.Path.Arrives && s.Breach < mostBreach && s.Path.Cost < w.bound {
		w.bound, w.rival, w.best = s.Path.Cost, w.best, s
		if math.IsInf(w.first, 0) {
			w.first = w.bound
		}
	}
}

// snapped reports whether a path that is being bent has met the edge of what its swing can do: the forecast then
// runs away. It must see each iteration, since it keeps the first forecast.
func (l *Library) snapped(s *ilqr.Search, expected *float64) bool {
	if s.Iterations == 1 {
		*expected = s.Forecast
	}
	return s.Open && s.Forecast > *expected+snapShare*(math.Abs(*expected)+l.Typical/4)
}

// hopeless reports whether a search is unlikely to end under a cost.
func hopeless(s *ilqr.Search, bound float64) bool {
	if s.Open {
		return s.Iterations > 1 && min(s.Forecast, s.Path.Cost) > bound+openHope*math.Abs(bound)
	}
	return s.Forecast-savingsHope*s.Saving > bound
}

// finish polishes the best path, and returns its record.
func (w *worker) finish() (record, bool) {
	if math.IsInf(w.best.Path.Cost, 0) {
		return record{}, false
	}
	s := w.rival
	s.Path.Set(w.best.Path)
	s.Restart()
	s.Tolerance = storeTolerance
	w.bound = math.Inf(1) // The multipliers of constraints may raise the cost.
	w.race(polishIterations, false)
	s.Tolerance = raceTolerance
	w.o.Spent += w.best.Path.Steps * w.o.Work.Backward
	return w.store(w.o, w.best.Path)
}
