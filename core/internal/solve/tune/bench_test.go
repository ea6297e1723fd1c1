package tune

import (
	"os"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/control"
	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

// processorSeconds times work on all threads together, which the machine's load changes little.
func processorSeconds(work func()) float64 {
	var before, after unix.Rusage
	runtime.GC()
	_ = unix.Getrusage(unix.RUSAGE_SELF, &before)
	work()
	_ = unix.Getrusage(unix.RUSAGE_SELF, &after)
	return 1e-9 * float64(after.Utime.Nano()+after.Stime.Nano()-before.Utime.Nano()-before.Stime.Nano())
}

// BenchmarkTimingModel reports each time over the timing model's. Where they stray far from 1, change tunables.go.
func BenchmarkTimingModel(b *testing.B) {
	const centres, horizon = 200_000, usualHorizon
	for _, name := range []string{"boost", "cstr", "maglev", "parking", "furuta", "car_park_rate"} {
		text, err := os.ReadFile(testfiles.Repo("bench/cases/problems/" + name + ".yaml"))
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			task := testplant.Learn(b, string(text))
			g, err := goal.Find(task)
			if err != nil {
				b.Fatal(err)
			}
			t, shape := &tuner{task: task, steady: g}, firstLayout(task, g)
			settings := lattice.Settings{
				Axes: shape.axes(task.Spec, shape.counts(task.Spec, centres, centres)), Levels: levels(task, g),
				Tau: t.timeStep(centres), Horizon: horizon / task.Frequency,
			}
			for b.Loop() {
				var solution *lattice.Solution
				took := processorSeconds(func() {
					solution, _ = lattice.Solve(b.Context(), task, settings, nil, func(int) {})
				})
				size := lattice.Centres(settings.Axes)
				model := t.solveSeconds(size, settings.Tau*float64(solution.Sweeps))
				b.ReportMetric(took/nominalCores/model, "solve/model")
				law := control.Law{Task: task, Goal: g.Scaled(0), Value: solution.Value, Tau: settings.Tau}
				b.ReportMetric(runsOverModel(b, law), "plain/model")
				law.Lookahead = usualPlan(task)
				b.ReportMetric(runsOverModel(b, law), "planned/model")
			}
		})
	}
}

func runsOverModel(b *testing.B, law control.Law) float64 {
	const runs = 24
	trial := rollout.Trial{
		Task: law.Task, Goal: law.Goal, Starts: rollout.Scattered(law.Task, law.Goal, runs, 0),
		Duration: usualHorizon / law.Task.Frequency, NewActor: func() rollout.Actor { return law.Actor(true) },
	}
	var paths rollout.Runs
	took := processorSeconds(func() { paths, _ = trial.Run(b.Context()) })
	periods := runs * paths.Mean(func(p *rollout.Run) float64 { return p.Time/law.Task.Spec.Period + 1 })
	return took / nominalCores / (periods * periodSeconds(law.Lookahead))
}
