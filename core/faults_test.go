package core_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testrig"
)

func TestFaultsAreNamed(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"undefined system", edited("[v, u]", "[v, u + sqrt(x)]"), "the derivative of v is not finite"},
		{"undefined cost", edited("10*x^2", "log(x)"), "cost: is not finite at x = "},
		{"flat cost", edited("10*x^2", "3"), "the same everywhere"},
		{"still system", edited("[v, u]", "[0, 0]"), "nothing moves"},
		{"period in milliseconds", edited("period: 0.02", "period: 200", "duration: 6", "duration: 6000"), "check its units"},
		{"too many centres", edited("seconds: 0.2", "centres: 1e9"), "GB, and solver.memory allows 2 GB"},
	} {
		if _, err := tryLearning(t, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: the error is %v; want it to say %q", c.name, err, c.want)
		}
	}
}

func TestAPolicyThatMissesItsGoalIsUnfit(t *testing.T) {
	weak := strings.Replace(pendulumText(t), "[-1.5, 1.5]", "[-0.05, 0.05]", 1) + "solver: {seconds: 0.2, lookahead: off}"
	for _, c := range []struct{ name, text, want string }{
		{"too weak to swing up", weak, "does not reach its goal"},
		{"no say in an unstable state", edited("[v, u]", "[x, u]"), "does not reach its goal"},
		{"too weak to hold", edited("[v, u]", "[v, u - 3*x - v]", "10*x^2", "10*(x - 1.5)^2 + 20*v^2"), "takes u = 4.5, beyond its limits"},
		{"no say in the cost", edited("[v, u]", "[-x, u - v]", "10*x^2", "(x - 1.5)^2"), "never reaches its goal"},
	} {
		policy, err := tryLearning(t, c.text)
		if !errors.Is(err, core.ErrUnfit) || !strings.Contains(err.Error(), c.want) || summary.Of(policy).Fit {
			t.Errorf("%s: the error is %v; want it to say %q", c.name, err, c.want)
		}
	}
}

func TestANarrowRangeIsNamed(t *testing.T) {
	narrow := strings.NewReplacer("[-12, 12]", "[-6, 6]", "duration: 5", "duration: 10")
	policy := mustLearn(t, narrow.Replace(pendulumText(t))+"solver: {seconds: 0.2}")
	if warnings := strings.Join(policy.Warnings(), "\n"); !strings.Contains(warnings, "theta_dot reaches") ||
		summary.Of(policy).Check.Left == 0 {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestCancellingStopsEveryStage(t *testing.T) {
	p := testrig.Parse(t, cart)
	for _, stage := range []string{"sampling", "learning", "solving", "choosing", "checking"} {
		ctx, cancel := context.WithCancel(t.Context())
		policy, err := core.Learn(ctx, p, core.Probed(systemOf(t, p)), func(progress core.Progress) {
			if strings.HasPrefix(progress.Stage, stage) {
				cancel()
			}
		})
		cancel()
		if policy != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled while %s, Learn gives the error %v", stage, err)
		}
	}
}

func TestActIsSafeAtAnyState(t *testing.T) {
	policy := mustLearn(t, pendulumText(t)+"solver: {seconds: 0.2, lookahead: 0.5}")
	for _, controller := range []*core.Controller{policy.Controller(), policy.PlainController()} {
		for _, value := range []float64{0, -math.Pi, 1e3, -1e12, 1e300, -math.MaxFloat64, math.Inf(1), math.NaN()} {
			for _, x := range [][]float64{{value, 1}, {1, value}, {value, value}} {
				u := []float64{9}
				err := controller.Act(u, x)
				if !(math.Abs(u[0]) <= 1.5) || err == nil && math.IsNaN(value-value) {
					t.Errorf("Act(%g) gives %g, %v", x, u, err)
				}
			}
		}
		if controller.Act([]float64{0}, []float64{0}) == nil {
			t.Error("a short state is accepted")
		}
	}
}
