//go:build linux

package core_test

import (
	"math"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/cputime"
)

// BenchmarkPlanning times each call of Act over runs of the policy that KHJB_POLICY names, on its own model.
// An operation replays all the runs. Each call counts at its best time on the processor.
// make bench-release copies this file into the last release, so it must need no other.
func BenchmarkPlanning(b *testing.B) {
	// A call that only follows the plan takes under idle. The quantiles are of calls that take over busy.
	const idle, busy = 3 * time.Microsecond, 20 * time.Microsecond
	const runs = 10
	policy, err := core.LoadPolicy(os.Getenv("KHJB_POLICY"))
	if err != nil {
		b.Skip("set KHJB_POLICY, or run make bench-paths")
	}
	var outcomes []*core.Outcome
	var best []time.Duration
	for _, start := range policy.Starts()[:min(runs, len(policy.Starts()))] {
		o, err := core.Run(b.Context(), policy.Problem(), policy.Model(), policy, start)
		if err != nil {
			b.Fatal(err)
		}
		outcomes, best = append(outcomes, o), append(best, slices.Repeat([]time.Duration{time.Hour}, len(o.Inputs))...)
	}
	controller, u := policy.Controller(), slices.Clone(outcomes[0].Inputs[0])
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	clock := time.Hour // what reading it takes
	for range 1000 {
		began := cputime.Thread()
		clock = min(clock, cputime.Thread()-began)
	}
	// The runtime allocates now and then, as when it starts a thread. What Act allocated would be in every replay.
	allocations := uint64(math.MaxUint64)
	var before, after runtime.MemStats
	for b.Loop() {
		runtime.ReadMemStats(&before)
		call := 0
		for _, o := range outcomes {
			controller.Reset()
			for _, x := range o.States[:len(o.Inputs)] {
				began := cputime.Thread()
				_ = controller.Act(u, x)
				best[call] = min(best[call], cputime.Thread()-began-clock)
				call++
			}
		}
		runtime.ReadMemStats(&after)
		allocations = min(allocations, after.Mallocs-before.Mallocs)
	}
	b.ReportMetric(float64(allocations), "allocs/replay")
	var spent time.Duration
	calls, periods, rest := 0, 0, best
	for _, o := range outcomes {
		last := 0
		for k, took := range rest[:len(o.Inputs)] {
			if took > idle {
				calls, last = calls+1, k+1
			}
		}
		for _, took := range rest[:last] {
			spent += took
		}
		periods, rest = periods+last, rest[len(o.Inputs):]
	}
	// These are the time of a run until LQR takes over: in all, for each call that plans, and for each second.
	b.ReportMetric(1e3*spent.Seconds()/float64(len(outcomes)), "ms/run")
	b.ReportMetric(1e3*spent.Seconds()/float64(calls), "ms/plan")
	b.ReportMetric(1e3*spent.Seconds()/(float64(periods)*policy.Problem().Period()), "ms/second")
	slices.Sort(best)
	first, _ := slices.BinarySearch(best, min(busy, best[len(best)-1]))
	for unit, share := range map[string]float64{"ms/median": 0.5, "ms/p99": 0.99, "ms/worst": 1} {
		b.ReportMetric(1e3*best[first+int(share*float64(len(best)-1-first))].Seconds(), unit)
	}
}
