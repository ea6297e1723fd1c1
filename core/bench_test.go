package core_test

import (
	"os"
	"slices"
	"testing"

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
