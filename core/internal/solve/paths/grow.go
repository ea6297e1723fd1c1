package paths

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/internal/base/parallel"
)

// grower adds paths to a library, in rounds. The jobs of a round all see the library
// as it was before it, and each has its own random stream, so the threads cannot change the result.
type grower struct {
	*Library
	starter    *starter
	workers    chan *worker
	symmetries []reflection

	spent            int // the work so far
	bytes, mostBytes int
	// regrets holds that of each job so far, and means the mean of each round.
	regrets, means []float64
}

// job is one start to solve from.
type job struct {
	result record
	found  bool
	work   int
	// regret is the share by which the library's first answer was worse than the job's best.
	regret float64
}

func newGrower(l *Library, s *starter, symmetries []reflection) *grower {
	g := &grower{
		Library: l, starter: s, workers: make(chan *worker, min(mostWorkers, runtime.GOMAXPROCS(0))),
		symmetries: symmetries,
		mostBytes:  int(min(mostBytes, memoryShare*l.task.Spec.Solver.Memory*1e9)),
	}
	for range cap(g.workers) {
		g.workers <- l.newWorker()
	}
	first := l.records
	l.records = nil
	for _, r := range first {
		g.add(r)
	}
	l.buildIndex()
	return g
}

// solved returns the number of paths that are no mirror images.
func (g *grower) solved() int { return len(g.records) / (1 + len(g.symmetries)) }

// add stores a path and its mirror images.
func (g *grower) add(r record) {
	g.bytes += (1 + len(g.symmetries)) * r.bytes()
	g.records = append(g.records, r)
	for _, s := range g.symmetries {
		g.records = append(g.records, g.mirror(s, r))
	}
}

// gain returns the share of the mean cost that one more job would save: it mends one start of
// all so far, by the regret of the later half of them. One total loss is added, lest a few lucky jobs end the solve.
func (g *grower) gain() float64 {
	recent := g.regrets[len(g.regrets)/2:]
	return (1 + floats.Sum(recent)) / float64(1+len(recent)) / float64(1+len(g.regrets))
}

// grow works until the work spent reaches a budget, the memory is full, or a job gains too little.
// It reports the share that is done.
func (g *grower) grow(ctx context.Context, budget int, least float64, progress func(share float64)) error {
	for before, jobs := g.spent, len(g.regrets); g.spent < budget && g.bytes < g.mostBytes && g.gain() > least; {
		count := max(leastJobs, int(roundShare*float64(g.solved())))
		if done := len(g.regrets) - jobs; done > 0 {
			count = min(count, 2+(budget-g.spent)/(1+(g.spent-before)/done))
		}
		if err := g.round(ctx, count, budget); err != nil {
			return err
		}
		progress(min(1, max(float64(g.spent)/float64(budget), least/g.gain())))
	}
	return nil
}

func (g *grower) round(ctx context.Context, count, budget int) error {
	jobs := make([]job, count)
	err := parallel.Each(ctx, len(jobs), func(k int) {
		w, random := <-g.workers, rand.NewPCG(uint64(g.task.Spec.Solver.Seed), streamJobs+uint64(len(g.regrets)+k))
		g.work(ctx, w, &jobs[k], budget/budgetParts, rand.New(random))
		g.workers <- w
	})
	if err == nil {
		g.merge(jobs)
	}
	return err
}

func (g *grower) merge(jobs []job) {
	mean := 0.0
	for _, j := range jobs {
		g.spent, g.regrets, mean = g.spent+j.work, append(g.regrets, j.regret), mean+j.regret/float64(len(jobs))
		if j.found {
			g.add(j.result)
		}
	}
	g.means = append(g.means, mean)
	g.buildIndex()
	g.spent += centreWork * len(g.centres)
}

func (g *grower) work(ctx context.Context, w *worker, j *job, budget int, random *rand.Rand) {
	before := w.o.Spent
	g.starter.draw(w.z, g.Library, w.o.Plant, random)
	w.begin(ctx, budget)
	w.tryNeighbours(candidates)
	unreached := math.IsInf(w.bound, 0)
	w.tryGuide()
	// Random guesses find new swings, and cost as much as ten warm starts. They grow rarer as the library fills.
	if math.IsInf(w.bound, 0) || random.Float64() < math.Sqrt(float64(pilotPaths)/float64(g.solved())) {
		w.tryRandomGuess(random)
	}
	j.regret = unreachedRegret
	if !unreached {
		j.regret = (w.first - w.bound) / max(math.Abs(w.first), g.Typical/4)
	}
	j.result, j.found = w.finish()
	j.work = w.o.Spent - before
}
