package paths

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"

	"github.com/khjb/khjb/internal/base/parallel"
)

// grower adds paths to a library, and improves those that it has. It works in rounds. The jobs of a round all
// see the library as it was before it, and each has its own random stream, so the threads cannot change the result.
type grower struct {
	*Library
	starter *starter
	workers chan *worker

	spent, jobs      int // so far
	bytes, mostBytes int
	turn             int // the last path to be revisited
	// regrets holds the mean regret of each round, and regret that of about the last regretJobs.
	regrets []float64
	regret  float64
}

// job is one start to solve from.
type job struct {
	revisit int32 // the path whose start it is, or −1 for a new one
	result  record
	found   bool
	work    int
	// regret is the share by which the library's first answer was worse than the job's best.
	regret float64
}

func newGrower(l *Library, s *starter) *grower {
	g := &grower{
		Library: l, starter: s, workers: make(chan *worker, min(mostWorkers, runtime.GOMAXPROCS(0))),
		mostBytes: int(min(mostBytes, memoryShare*l.task.Spec.Solver.Memory*1e9)), regret: firstRegret,
	}
	for range cap(g.workers) {
		g.workers <- l.newWorker()
	}
	for _, r := range l.records {
		g.bytes += r.bytes()
	}
	l.buildIndex()
	return g
}

// grow works until the work spent reaches a budget, or until the library's first answer is as good as its best.
func (g *grower) grow(ctx context.Context, budget int, enough float64, progress func(spent int)) error {
	for before, jobs := g.spent, g.jobs; g.spent < budget && g.regret > enough; {
		count := max(leastJobs, min(mostJobs, int(roundShare*float64(len(g.records)))))
		if g.jobs > jobs {
			count = min(count, 2+(budget-g.spent)/(1+(g.spent-before)/(g.jobs-jobs)))
		}
		if err := g.round(ctx, count, budget); err != nil {
			return err
		}
		progress(min(g.spent, budget))
	}
	return nil
}

func (g *grower) round(ctx context.Context, count, budget int) error {
	revisits := min(len(g.records), int(revisitShare*float64(count)))
	if g.bytes > g.mostBytes {
		count = min(count, len(g.records))
		revisits = count
	}
	jobs := make([]job, count)
	for k := range jobs {
		jobs[k].revisit = -1
		if k < revisits {
			g.turn = (g.turn + 1) % len(g.records)
			jobs[k].revisit = int32(g.turn)
		}
	}
	err := parallel.Each(ctx, len(jobs), func(k int) {
		w, random := <-g.workers, rand.NewPCG(uint64(g.task.Spec.Solver.Seed), streamJobs+uint64(g.jobs+k))
		g.work(ctx, w, &jobs[k], budget/leastJobs, rand.New(random))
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
		g.jobs, g.spent, mean = g.jobs+1, g.spent+j.work, mean+j.regret/float64(len(jobs))
		g.regret += (j.regret - g.regret) / regretJobs
		switch {
		case j.found && j.revisit >= 0:
			g.bytes += j.result.bytes() - g.records[j.revisit].bytes()
			g.records[j.revisit] = j.result
		case j.found:
			g.bytes, g.records = g.bytes+j.result.bytes(), append(g.records, j.result)
		}
	}
	g.regrets = append(g.regrets, mean)
	g.measureTypical()
	g.buildIndex()
	g.spent += indexWork * len(g.centres)
}

func (g *grower) work(ctx context.Context, w *worker, j *job, budget int, random *rand.Rand) {
	before, bound, usual := w.o.Spent, math.Inf(1), false
	if j.revisit >= 0 {
		r := &g.records[j.revisit]
		copyDoubles(w.z, r.states)
		bound = r.cost() - leastGain*math.Abs(r.cost())
	} else {
		usual = g.starter.draw(w.z, g.Library, w.o.Plant, random)
	}
	w.begin(ctx, bound, budget)
	w.tryNeighbours(candidates, j.revisit, random)
	unreached := math.IsInf(w.bound, 0)
	if j.revisit < 0 {
		w.tryGuide()
	}
	if math.IsInf(w.bound, 0) || usual || random.Float64() < guessShare+youngPaths/float64(1+len(g.records)) {
		w.tryRandomGuess(random)
	}
	j.regret = unreachedRegret
	if !unreached {
		j.regret = (w.first - w.bound) / max(math.Abs(w.first), g.Typical/4)
	}
	j.result, j.found = w.finish()
	j.work = w.o.Spent - before
}

func (g *grower) measureTypical() {
	if len(g.records) < pilotPaths {
		return
	}
	costs := make([]float64, len(g.records))
	for i := range costs {
		costs[i] = math.Abs(g.records[i].cost())
	}
	g.Typical = max(quantile(costs, 0.5), leastTypical*g.task.CostScale/g.task.Frequency)
}
