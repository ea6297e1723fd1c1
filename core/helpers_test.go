package core_test

import (
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testfiles"
	"github.com/khjb/khjb/internal/testing/testrig"
)

func paramsText(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(testfiles.Repo("params/" + name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// withEquations puts a rig's true equations, whose input is u, in place of a shipped problem's simulator.
func withEquations(t testing.TB, name, rig string) string {
	text := regexp.MustCompile(`name: (force|torque)`).ReplaceAllLiteralString(paramsText(t, name), "name: u")
	return regexp.MustCompile(`system:\s+mujoco: .*\n`).ReplaceAllLiteralString(text, rig[strings.Index(rig, "system:"):])
}

func pendulumText(t testing.TB) string { return withEquations(t, "pendulum.yaml", testrig.Pendulum) }
func cartpoleText(t testing.TB) string { return withEquations(t, "cartpole.yaml", testrig.Cartpole) }

func systemOf(t testing.TB, p *core.Problem) core.System {
	t.Helper()
	system, err := p.Equations()
	if err != nil {
		t.Fatal(err)
	}
	return system
}

func tryLearning(t testing.TB, text string) (*core.Policy, error) {
	t.Helper()
	p := testrig.Parse(t, text)
	return core.Learn(t.Context(), p, core.Probed(systemOf(t, p)), nil)
}

func mustLearn(t testing.TB, text string) *core.Policy {
	t.Helper()
	policy, err := tryLearning(t, text)
	if err != nil {
		t.Fatal(err)
	}
	return policy
}

// runAll runs a policy on its own problem's equations.
func runAll(t testing.TB, policy *core.Policy, starts [][]float64) (meanCost float64, outcomes []*core.Outcome) {
	t.Helper()
	p := policy.Problem()
	system := systemOf(t, p)
	for _, start := range starts {
		outcome, err := core.Run(t.Context(), p, system, policy, start)
		if err != nil {
			t.Fatal(err)
		}
		meanCost, outcomes = meanCost+outcome.Cost/float64(len(starts)), append(outcomes, outcome)
	}
	return meanCost, outcomes
}

// advance is RK4 written apart from the product's.
func advance(system core.System, x, u []float64, span, longest float64) {
	n, steps := len(x), math.Ceil(span/longest-1e-9)
	h, work := span/steps, make([]float64, 5*n)
	for range int(steps) {
		at := work[4*n:]
		copy(at, x)
		for stage, reach := range []float64{0.5, 0.5, 1, 0} {
			_ = system.Derivative(work[stage*n:][:n], at, u)
			for i := range at {
				at[i] = x[i] + reach*h*work[stage*n+i]
			}
		}
		for i := range x {
			x[i] += h / 6 * (work[i] + 2*work[n+i] + 2*work[2*n+i] + work[3*n+i])
		}
	}
}
