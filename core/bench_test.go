package core_test

import (
	"maps"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/khjb/khjb/core"
)

// swingUps returns a cartpole policy, and the states that its runs pass through before LQR takes over.
// KHJB_POLICY names a policy that is learned already.
func swingUps(b *testing.B) (policy *core.Policy, runs [][][]float64) {
	var err error
	if path := os.Getenv("KHJB_POLICY"); path == "" {
		policy = mustLearn(b, cartpoleText(b))
	} else if policy, err = core.LoadPolicy(path); err != nil {
		b.Fatal(err)
	}
	for _, start := range policy.Starts() {
		o, err := core.Run(b.Context(), policy.Problem(), policy.Model(), policy, start)
		if err != nil {
			b.Fatal(err)
		}
		if end := slices.IndexFunc(o.Costs, func(cost float64) bool { return cost < 10 }); end > 0 {
			runs = append(runs, o.States[:end])
		}
	}
	return policy, runs
}

func BenchmarkActPlain(b *testing.B) {
	policy, runs := swingUps(b)
	controller, states, u := policy.PlainController(), slices.Concat(runs...), []float64{0}
	b.ReportAllocs()
	for k := 0; b.Loop(); k++ {
		_ = controller.Act(u, states[k%len(states)])
	}
}

// BenchmarkReplan times the calls that plan, which are one in several.
func BenchmarkReplan(b *testing.B) {
	policy, runs := swingUps(b)
	controller, u := policy.Controller(), []float64{0}
	const planning = 3 * time.Microsecond // A call that only follows the plan takes a small part of this.
	var total, worst time.Duration
	plans := 0
	// Each call's best time leaves out the moments when the process was not running.
	best := map[[2]int]time.Duration{}
	for run, states := range runs {
		for period := range states {
			best[[2]int{run, period}] = time.Hour
		}
	}
	b.ReportAllocs()
	for k := 0; b.Loop(); k++ {
		controller.Reset()
		for period, x := range runs[k%len(runs)] {
			began := time.Now()
			_ = controller.Act(u, x)
			took, call := time.Since(began), [2]int{k % len(runs), period}
			best[call] = min(best[call], took)
			if took > planning {
				total, worst, plans = total+took, max(worst, took), plans+1
			}
		}
	}
	b.ReportMetric(float64(total)/float64(plans), "ns/plan")
	b.ReportMetric(float64(worst), "ns/worst")
	b.ReportMetric(float64(slices.Max(slices.Collect(maps.Values(best)))), "ns/slowest")
}
