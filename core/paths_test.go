package core_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testfiles"
	"github.com/khjb/khjb/internal/testing/testrig"
	"github.com/khjb/khjb/internal/testing/testslow"
)

func caseText(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(testfiles.Repo("bench/cases/problems/" + name + ".yaml"))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// follow closes the loop by hand, and lets visit see and change the state at the start of each period.
func follow(t *testing.T, policy *core.Policy, x []float64, seconds float64, visit func(time float64, x, u []float64)) {
	t.Helper()
	spec, system, controller := problem.Of(policy.Problem()), systemOf(t, policy.Problem()), policy.Controller()
	u := make([]float64, len(spec.Inputs))
	for k := range int(math.Round(seconds / spec.Period)) {
		if err := controller.Act(u, x); err != nil {
			t.Fatal(err)
		}
		visit(float64(k)*spec.Period, x, u)
		advance(system, x, u, spec.Period, 0.005)
	}
}

func TestTwoRodsSwingUpOnPaths(t *testing.T) {
	testslow.SkipIfShort(t)
	policy := mustLearn(t, caseText(t, "double_cart")+"solver: {seconds: 2}\n")
	if solve := summary.Of(policy).Solve; solve.Solver != problem.Paths || solve.Paths < 50 {
		t.Fatalf("solved with %+v", solve)
	}
	upright := func(x []float64) bool { return math.Cos(x[1])+math.Cos(x[2]) > 1.9999 && math.Abs(x[0]) < 0.05 }
	hanging := []float64{0, math.Pi, math.Pi, 0, 0, 0}

	x, cost := slices.Clone(hanging), 0.0
	follow(t, policy, x, 10, func(_ float64, x, u []float64) {
		cost += 0.04 * (x[0]*x[0] + 15*(1-math.Cos(x[1])) + 5*(1-math.Cos(x[2])) + 0.1*x[3]*x[3] + 0.03*x[4]*x[4] +
			0.01*x[5]*x[5] + 0.1*u[0]*u[0])
	})
	// Multi-start IPOPT's best is 219.9.
	if !upright(x) || cost > 219.9 || math.Abs(policy.Value(hanging)/cost-1) > 0.25 {
		t.Errorf("ends at %.3g for a cost of %g, where V is %g", x, cost, policy.Value(hanging))
	}

	x = slices.Clone(hanging)
	follow(t, policy, x, 20, func(time float64, x, _ []float64) {
		if math.Abs(time-1) < 0.01 || math.Abs(time-10) < 0.01 { // in the swing, and at the top
			x[4], x[5] = x[4]+3, x[5]-6
		}
	})
	if !upright(x) {
		t.Errorf("after two shoves, ends at %.3g", x)
	}

	controller, u := policy.Controller(), []float64{0}
	allocations := testing.AllocsPerRun(40, func() {
		hanging[1] += 0.02 // Its plans keep failing, so it tries everything.
		hanging[5] = 20 - hanging[5]
		_ = controller.Act(u, hanging)
	})
	if allocations > 0 {
		t.Errorf("acting makes %g allocations", allocations)
	}
}

func TestTwelveStatesFlyRoundAPillar(t *testing.T) {
	policy := mustLearn(t, paramsText(t, "quadrotor_3d.yaml")+"solver: {seconds: 1}\n")
	x, nearest := make([]float64, 12), math.Inf(1)
	x[0] = -3 // The pillar is exactly in the way.
	follow(t, policy, x, 6, func(_ float64, x, _ []float64) { nearest = min(nearest, math.Hypot(x[0]+1.5, x[1])) })
	if nearest < 0.7 || nearest > 0.72 || math.Abs(x[0])+math.Abs(x[1])+math.Abs(x[2]) > 0.01 {
		t.Errorf("passes %g from the pillar's centre, and ends at %.3g", nearest, x)
	}
}

// A car cannot move sideways, so within any short horizon it is cheaper to stop beside the goal than at it.
func TestACarOnPathsDoesNotStopBesideItsPlace(t *testing.T) {
	testslow.SkipIfShort(t)
	policy := mustLearn(t, caseText(t, "car_park_rate")+"solver: {name: paths, seconds: 0.5}\n")
	x := []float64{0, 2, 0, 0}
	follow(t, policy, x, 25, func(float64, []float64, []float64) {})
	if math.Hypot(x[0], x[1]) > 0.07 {
		t.Errorf("ends at %.3g", x)
	}
}

// The pendulum's optimum is known from dynamic programming, which the lattice is held to elsewhere.
func TestPathsAgreeWithTheLatticeAtAnyThreadCount(t *testing.T) {
	testslow.SkipIfShort(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	text := pendulumText(t) + "solver: {name: paths, seconds: 1}\n"
	policy := mustLearn(t, text)
	runtime.GOMAXPROCS(3)
	if !bytes.Equal(policy.Bytes(), mustLearn(t, text).Bytes()) {
		t.Error("one thread and three give different policies")
	}
	lattice := mustLearn(t, pendulumText(t)+"solver: {seconds: 0.3}\n")
	got, _ := runAll(t, policy, lattice.Starts()[:10])
	if want, _ := runAll(t, lattice, lattice.Starts()[:10]); got > 1.02*want {
		t.Errorf("paths cost %g, and the lattice %g", got, want)
	}
}

func TestPathsShowProgressAndStopWhenAsked(t *testing.T) {
	p := testrig.Parse(t, caseText(t, "pillar")+"solver: {seconds: 20}\n")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	late := 0
	_, err := core.Learn(ctx, p, core.Probed(systemOf(t, p)), func(progress core.Progress) {
		if ctx.Err() != nil {
			late++
		}
		if progress.Stage == "optimising paths" && progress.Done > 0 {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || late > 0 {
		t.Errorf("got %v, after %d more reports", err, late)
	}
}

// chain returns a problem of so many states, each the rate of the one before.
func chain(states, inputs int) string {
	var names, rates, motors []string
	for i := range states {
		names = append(names, fmt.Sprintf("{name: x%d, range: [-1, 1]}", i))
		rates = append(rates, fmt.Sprintf("x%d", i+1))
	}
	rates[states-1] = "u0"
	for j := range inputs {
		motors = append(motors, fmt.Sprintf("{name: u%d, weight: 1}", j))
	}
	return fmt.Sprintf("states: [%s]\ninputs: [%s]\ncost: x0^2\nperiod: 0.1\nsystem: {equations: [%s]}\n",
		strings.Join(names, ", "), strings.Join(motors, ", "), strings.Join(rates, ", "))
}

func TestTooLargeAProblemIsRefusedBeforeSampling(t *testing.T) {
	for want, text := range map[string]string{
		"there are 17, and the limit is 16":             chain(17, 1),
		"there are 9, and the limit for 12 states is 8": chain(12, 9),
		"until: needs a lattice":                        chain(12, 1) + "until: x0 > 0.5\n",
	} {
		_, err := core.Learn(t.Context(), testrig.Parse(t, text), core.Probed(nil), nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
