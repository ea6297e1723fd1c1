package paths

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/internal/base/parallel"
)

// grower adds paths to a library, and improves those that it has. It works in rounds. The jobs of a round all
// see the library as it was before it, and each has its own random stream, so the threads cannot change the result.
type grower struct {
	*Library
	starter *starter
	workers chan *worker
	// Each path is followed by its image under each of the task's symmetries, which makes so many copies.
	symmetries []reflection
	copies     int

	spent, starts    int // the work so far, and the new starts that were tried
	bytes, mostBytes int
	turn             int // the last path to be revisited
	// regrets holds that of each job so far, and means the mean of each round.
	regrets, means []float64
}

// job is one start to solve from.
type job struct {
	revisit int // the path whose start it is, or −1 for a new one
	result  record
	found   bool
	work    int
	// regret is the share by which the library's first answer was worse than the job's best.
	regret float64
}

func newGrower(l *Library, s *starter, symmetries []reflection) *grower {
	g := &grower{
		Library: l, starter: s, workers: make(chan *worker, min(mostWorkers, runtime.GOMAXPROCS(0))),
		symmetries: symmetries, copies: 1 + len(symmetries),
		mostBytes: int(min(mostBytes, memoryShare*l.task.Spec.Solver.Memory*1e9)),
	}
	for range cap(g.workers) {
		g.workers <- l.newWorker()
	}
	first := l.records
	l.records = nil
	for _, r := range first {
		g.put(-1, record{inputs: r.inputs, states: r.states, expansions: r.expansions})
	}
	l.buildIndex()
	return g
}

// solved returns the number of paths that are no mirror images.
func (g *grower) solved() int { return len(g.records) / g.copies }

// put stores a path in place of another, or at −1 as a new one.
func (g *grower) put(at int, r record) {
	if at < 0 {
		at, g.records = len(g.records), append(g.records, make([]record, g.copies)...)
	}
	g.bytes += g.copies * (r.bytes() - g.records[at].bytes())
	g.records[at] = r
	for k, s := range g.symmetries {
		g.records[at+1+k] = g.mirror(s, r)
	}
}

// gain returns the share of the mean cost that one more job would save: it mends one start of
// all so far, by the regret of the later half of them. One total loss is added, lest a few lucky jobs end the solve.
func (g *grower) gain() float64 {
	recent := g.regrets[len(g.regrets)/2:]
	return (1 + floats.Sum(recent)) / float64(1+len(recent)) / float64(1+len(g.regrets))
}

// grow works until the work spent reaches a budget, or a job gains too little. It reports the share that is done.
func (g *grower) grow(ctx context.Context, budget int, least float64, progress func(share float64)) error {
	for before, jobs := g.spent, len(g.regrets); g.spent < budget && g.gain() > least; {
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
	revisits := min(g.solved(), int(math.Round(revisitShare*float64(count))))
	if g.bytes > g.mostBytes {
		count = min(count, g.solved())
		revisits = count
	}
	jobs := make([]job, count)
	g.starts += count - revisits
	for k := range jobs {
		jobs[k].revisit = -1
		if k < revisits {
			g.turn = (g.turn + g.copies) % len(g.records)
			jobs[k].revisit = g.turn
		}
	}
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
	mean, round := 0.0, 1+len(g.means)
	for _, j := range jobs {
		g.spent, g.regrets, mean = g.spent+j.work, append(g.regrets, j.regret), mean+j.regret/float64(len(jobs))
		if j.found {
			j.result.found, j.result.visited = round, round
			g.put(j.revisit, j.result)
		} else if j.revisit >= 0 {
			g.records[j.revisit].visited = round
		}
	}
	g.means = append(g.means, mean)
	g.buildIndex()
	g.spent += centreWork * len(g.centres)
}

func (g *grower) work(ctx context.Context, w *worker, j *job, budget int, random *rand.Rand) {
	before, bound, since := w.o.Spent, math.Inf(1), 0
	if j.revisit >= 0 {
		r := &g.records[j.revisit]
		copyDoubles(w.z, r.states)
		bound, since = r.cost()-ilqr.CandidateTolerance*math.Abs(r.cost()), r.visited
	} else {
		g.starter.draw(w.z, g.Library, w.o.Plant, random)
	}
	w.begin(ctx, bound, budget)
	w.tryNeighbours(candidates, since)
	unreached := math.IsInf(w.bound, 0)
	if j.revisit < 0 {
		w.tryGuide()
	}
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
