package core_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testrig"
)

// unstable is ẋ = x + u, whose optimal gain is 1 + √26. It fails behind a delay of acos(1/k)/√(k² − 1) = 0.234 s,
// with a mass of k times its own, and with none that is lighter.
const unstable = `{states: [{name: x, range: [-1, 1]}], inputs: [{name: u, weight: 0.04 INPUT}], cost: x^2, period: 0.02,
system: {equations: [x + u]}, solver: {centres: 200, lookahead: off}}`

func unstableWith(keys string) string { return strings.Replace(unstable, " INPUT", keys, 1) }

func TestMarginsMatchTheClosedForm(t *testing.T) {
	m := summary.Of(mustLearn(t, unstableWith(""))).Check.Margins
	if m == nil || m.Delay > 0.234 || m.Delay < 0.234/2 || m.Heavier != 3 || m.Lighter > 0.34 || m.Noise[0] == 0 {
		t.Errorf("the margins are %+v", m)
	}
}

func TestRunsHaveTheStatedDelayAndAPolicyThatKnowsItSettles(t *testing.T) {
	late := unstableWith(", delay: 0.3, dead_band: 0.2")
	p := testrig.Parse(t, late)
	system, _ := p.Equations()
	for text, settles := range map[string]bool{unstableWith(""): false, late: true} {
		o, err := core.Run(t.Context(), p, system, mustLearn(t, text), []float64{0.3})
		if err != nil {
			t.Fatal(err)
		}
		if free := 0.3 * math.Exp(0.3); o.Settled != settles || math.Abs(o.States[15][0]-free) > 1e-6 {
			t.Errorf("settled is %v, and after the delay x is %g, not %g", o.Settled, o.States[15][0], free)
		}
	}
}

func TestARefusalBlamesFlawsThatNoControllerCouldStand(t *testing.T) {
	coarse := strings.Replace(unstableWith(", delay: 1"), "range: [-1, 1]", "range: [-1, 1], resolution: 0.2", 1)
	_, err := tryLearning(t, coarse)
	if !errors.Is(err, core.ErrUnfit) || !strings.Contains(err.Error(), "shorten the delay, fit finer") {
		t.Fatalf("got %v", err)
	}
	mustLearn(t, strings.NewReplacer("delay: 1", "delay: 0.1", "resolution: 0.2", "resolution: 0.01").Replace(coarse))
}
