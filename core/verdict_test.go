package core_test

import (
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testfiles"
	"github.com/khjb/khjb/internal/testing/testrig"
	"github.com/khjb/khjb/internal/testing/testslow"
)

// pushed is the cart under a further force.
type pushed func(x, v float64) float64

func (force pushed) Derivative(dst, x, u []float64) error {
	dst[0], dst[1] = x[1], u[0]+force(x[0], x[1])
	return nil
}

// trap holds the cart in a well that no input can climb out of, and that is too narrow for samples to find.
func trap(x, v float64) float64 {
	if offset := x - 0.31; math.Abs(offset) < 0.008 {
		return -2e3*offset - 150*v
	}
	return 0
}

// The problem's equations lack the trap, and must not stand in for the system.
func TestAPolicyIsRefusedWhereTheSystemTrapsIt(t *testing.T) {
	testslow.SkipIfShort(t)
	p := testrig.Parse(t, edited("period: 0.02", "period: 0.005", "seconds: 0.2", "seconds: 0.1, samples: 64"))
	policy, err := core.Learn(t.Context(), p, core.Probed(pushed(trap)), nil)
	if !errors.Is(err, core.ErrUnfit) || !strings.Contains(err.Error(), "on the simulator") {
		t.Fatalf("the error is %v", err)
	}
	x, u, controller := []float64{0.5, 0}, []float64{0}, policy.Controller()
	for range 1200 {
		_ = controller.Act(u, x)
		advance(pushed(trap), x, u, 0.005, 0.0005)
	}
	if math.Abs(x[0]-0.31) > 0.01 {
		t.Errorf("the refusal is needless: the cart ends at %g", x)
	}
}

// The hill lies where runs slow down, and is too small for the first samples to show.
func TestItSamplesWhereRunsPartFromTheModel(t *testing.T) {
	testslow.SkipIfShort(t)
	hill := pushed(func(x, v float64) float64 { return 1.2 * math.Exp(-(x*x+v*v)/0.05) })
	p := testrig.Parse(t, edited("{equations: [v, u]}", "{command: [unused]}", "name: x,", "name: x, tolerance: 0.01,",
		"seconds: 0.2", "centres: 1000, lookahead: off, samples: 16"))
	again := false
	policy, err := core.Learn(t.Context(), p, core.Probed(hill), func(progress core.Progress) {
		again = again || strings.HasPrefix(progress.Stage, "learning again")
	})
	if err != nil || !again {
		t.Fatalf("it learned again: %v; the error is %v", again, err)
	}
	x, u, controller := []float64{-1, 0}, []float64{0}, policy.Controller()
	for range 300 {
		_ = controller.Act(u, x)
		advance(hill, x, u, 0.02, 0.002)
	}
	if goal := summary.Of(policy).Goal.State; math.Abs(x[0]-goal[0]) > 0.01 || math.Abs(x[1]) > 0.09 {
		t.Errorf("the cart ends at %g, and the goal is %g", x, goal)
	}
}

func TestAskedAndProbedGiveTheSamePolicy(t *testing.T) {
	p := testrig.Parse(t, edited("{equations: [v, u]}", "{command: [unused]}"))
	system := pushed(func(x, v float64) float64 { return math.Sin(x) - v/2 })
	probed, err := core.Learn(t.Context(), p, core.Probed(system), nil)
	if err != nil {
		t.Fatal(err)
	}
	asked, err := core.Learn(t.Context(), p, core.Asked(func(_ context.Context, batch []core.Sample) error {
		for _, s := range batch {
			_ = system.Derivative(s.Derivative, s.State, s.Input)
		}
		return nil
	}), nil)
	if err != nil || !slices.Equal(asked.Bytes(), probed.Bytes()) {
		t.Errorf("they differ; the error is %v", err)
	}
}

func TestASimulatorThatFailsDuringTheCheckEndsTheLearn(t *testing.T) {
	p, checking := testrig.Parse(t, edited("{equations: [v, u]}", "{command: [unused]}")), false
	broken := errors.New("out of licences")
	_, err := core.Learn(t.Context(), p, core.Asked(func(_ context.Context, batch []core.Sample) error {
		for _, s := range batch {
			s.Derivative[0], s.Derivative[1] = s.State[1], s.Input[0]
		}
		if checking {
			return broken
		}
		return nil
	}), func(progress core.Progress) { checking = progress.Stage == "checking" })
	if !errors.Is(err, broken) {
		t.Errorf("the error is %v", err)
	}
}

func TestAnEasyListedStartDoesNotHideTheRestingOne(t *testing.T) {
	text := replaced(swing, "[-1.5, 1.5]", "[-0.1, 0.1]", "duration: 10", "duration: 10, starts: [[0.001, 0]]")
	if _, err := tryLearning(t, text); !errors.Is(err, core.ErrUnfit) || !strings.Contains(err.Error(), "the resting start") {
		t.Errorf("the error is %v", err)
	}
}

// The magnet pulls as i²/h², so full voltage is the best that can be done for a ball that falls out of its range.
func TestStartsThatNothingCanSaveAreCountedApart(t *testing.T) {
	testslow.SkipIfShort(t)
	text, err := os.ReadFile(testfiles.Repo("bench/cases/problems/maglev.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	policy := mustLearn(t, string(text)+"solver: {seconds: 1}\n")
	s, system := summary.Of(policy), systemOf(t, policy.Problem())
	if len(s.Check.Unsavable) == 0 || !strings.Contains(s.Verdict, "cannot be saved") {
		t.Fatalf("the verdict is %q", s.Verdict)
	}
	for _, start := range s.Check.Unsavable {
		// Try each time at which to switch from one limit to the other.
		for _, first := range []float64{24, -24} {
			for switchAt := 0; switchAt <= 60; switchAt += 2 {
				x, inside := slices.Clone(start), true
				for k := 0; k < 150 && inside; k++ {
					advance(system, x, []float64{math.Copysign(24, first*(float64(switchAt-k)-0.5))}, 0.001, 0.001)
					inside = 0.002 < x[0] && x[0] < 0.014 && math.Abs(x[1]) < 0.3 && 0 < x[2] && x[2] < 2.2
					hovers := math.Abs(x[1]) < 0.002 && math.Abs(9.81-4.802e-4*x[2]*x[2]/x[0]/x[0]) < 0.1
					if k > switchAt && inside && hovers {
						t.Fatalf("from %g, %g V for %d ms and then the opposite brings the ball to hover at %g", start, first, switchAt, x)
					}
				}
			}
		}
	}
}

func TestAPolicyFromSamplesSaysThatItHasNotMetTheSystem(t *testing.T) {
	var samples []core.Sample
	for k := range 200 {
		x, v, u := 2*math.Sin(float64(k)), 3*math.Sin(float64(k*k)), 2*math.Cos(float64(k*k*k))
		samples = append(samples, core.Sample{State: []float64{x, v}, Input: []float64{u}, Derivative: []float64{v, u}})
	}
	policy, err := core.Learn(t.Context(), testrig.Parse(t, cart), core.Observed(samples), nil)
	if err != nil {
		t.Fatal(err)
	}
	if s := summary.Of(policy); s.Check.OnSystem || !strings.Contains(s.Verdict, "has not met the real system") {
		t.Errorf("the verdict is %q", s.Verdict)
	}
}
