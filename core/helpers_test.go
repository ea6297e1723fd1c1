package core_test

import (
	"encoding/csv"
	"math"
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testfiles"
)

func parseText(t testing.TB, text string) *core.Problem {
	t.Helper()
	p, err := core.ParseProblem([]byte(text), "test.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func paramsText(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(testfiles.Repo("params/" + name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// withEquations puts the true equations in place of a shipped problem's simulator.
func withEquations(t testing.TB, name, equations string) string {
	return regexp.MustCompile(`mujoco: .*`).ReplaceAllLiteralString(paramsText(t, name), "equations: "+equations)
}

func pendulumText(t testing.TB) string {
	return withEquations(t, "pendulum.yaml", "[theta_dot, (4.905*sin(theta) - 0.1*theta_dot + torque)/0.3342]")
}

func cartpoleText(t testing.TB) string {
	const push, twist, mass = "(force - 0.05*x_dot - 0.25*sin(theta)*theta_dot^2)", "(2.4525*sin(theta) - 0.05*theta_dot)", "(0.1763 - 0.0625*cos(theta)^2)"
	return withEquations(t, "cartpole.yaml", "[x_dot, (0.1763*"+push+" + 0.25*cos(theta)*"+twist+")/"+mass+
		", theta_dot, (0.25*cos(theta)*"+push+" + "+twist+")/"+mass+"]")
}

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
	p := parseText(t, text)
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

func sharedStarts(t testing.TB, robot string) (starts [][]float64) {
	t.Helper()
	file, err := os.Open(testfiles.Shared(t, "cases/"+robot+"_starts.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		x := make([]float64, len(row))
		for i, cell := range row {
			if x[i], err = strconv.ParseFloat(cell, 64); err != nil {
				t.Fatal(err)
			}
		}
		starts = append(starts, x)
	}
	return starts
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
