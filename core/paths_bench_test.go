//go:build linux

package core_test

import (
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/cputime"
)

// BenchmarkPlanning times every call of Act that does more than LQR would, over runs of the policy that KHJB_POLICY
// names. An operation replays all the runs. Each call counts at its best time on the processor.
func BenchmarkPlanning(b *testing.B) {
	const runs, planning = 6, 20 * time.Microsecond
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
	b.ReportAllocs()
	for b.Loop() {
		call := 0
		for _, o := range outcomes {
			controller.Reset()
			for _, x := range o.States[:len(o.Inputs)] {
				began := cputime.Thread()
				_ = controller.Act(u, x)
				best[call] = min(best[call], cputime.Thread()-began)
				call++
			}
		}
	}
	slices.Sort(best)
	first, _ := slices.BinarySearch(best, min(planning, best[len(best)-1]))
	for unit, share := range map[string]float64{"ms/median": 0.5, "ms/p99": 0.99, "ms/worst": 1} {
		b.ReportMetric(1e3*best[first+int(share*float64(len(best)-1-first))].Seconds(), unit)
	}
}
