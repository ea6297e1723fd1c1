package core_test

import (
	"math"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testrig"
)

// The same motor without inductance is not stiff, and its cost differs by the winding's 20 µs.
func TestAStiffStateCostsWhatItsSteadyValueWould(t *testing.T) {
	const budget = "solver: {seconds: 0.3}"
	stiff := paramsText(t, "examples/geared_motor.yaml")
	reduced := strings.NewReplacer(
		"  - {name: current, range: [-8, 8]}\n", "", "    - (voltage - 3*current - 1.5*speed) / 60e-6\n", "",
		"1.5*current", "1.5*(voltage - 1.5*speed)/3",
	).Replace(stiff)
	ours, outcomes := runAll(t, mustLearn(t, stiff+budget), [][]float64{{0, 0, 0}, {-1.5, 4, -7}, {1.8, -3, 5}})
	want, _ := runAll(t, mustLearn(t, reduced+budget), [][]float64{{0, 0}, {-1.5, 4}, {1.8, -3}})
	if math.Abs(ours/want-1) > 0.005 || !outcomes[0].Settled {
		t.Errorf("the cost is %g, and without the stiff state %g", ours, want)
	}
}

func TestTheVerdictSaysWhenTheEquationsAreTheModel(t *testing.T) {
	policy := mustLearn(t, edited("[v, u]", "[v + 0.05*sin(90*x*v), u]"))
	if s := summary.Of(policy); s.Model.Kind != summary.Equations || !strings.Contains(s.Verdict, "own equations") {
		t.Errorf("the model is %s, and the verdict %q", s.Model.Kind, s.Verdict)
	}
}

func TestASimulatorThatClipsItsInputIsLearned(t *testing.T) {
	truth := testrig.Parse(t, edited("[v, u]", `[v, "max(-1, min(1, u))"]`))
	p := testrig.Parse(t, edited("[v, u]", "[v, u]"))
	policy, err := core.Learn(t.Context(), p, core.Probed(systemOf(t, truth)), nil)
	if err != nil {
		t.Fatal(err)
	}
	rates := make([]float64, 2)
	_ = policy.Model().Derivative(rates, []float64{0, 0}, []float64{1.8})
	if math.Abs(rates[1]-1) > 0.02 {
		t.Errorf("an input past the clip gives the acceleration %g", rates[1])
	}
}

func TestTheDenseSolverRefusesAnInputThatIsNotAffine(t *testing.T) {
	_, err := tryLearning(t, paramsText(t, "examples/fan_arm.yaml")+"solver: {name: dense}")
	if err == nil || !strings.Contains(err.Error(), "not affine") {
		t.Errorf("the error is %v", err)
	}
}
