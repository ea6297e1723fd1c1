package world_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/integrate"
)

const spring = `
states: [{name: x, range: [-2, 2]}, {name: v, range: [-4, 4]}]
inputs: [{name: u, limits: [-1, 1], weight: 1}]
cost: x^2
period: 0.02
system: {equations: [v, u - 4*x]}
`

func stiffness(k float64, probes *int) world.Answer {
	return func(_ context.Context, batch []world.Probe) error {
		*probes += len(batch)
		for _, p := range batch {
			p.Derivative[0], p.Derivative[1] = p.State[1], p.Input[0]-k*p.State[0]
		}
		return nil
	}
}

// The model's spring has a stiffness of 4. Runs must follow the simulator's: x = x₀·cos(√k·t).
func TestProbedRunsFollowTheSimulatorAndNotTheModel(t *testing.T) {
	task := testplant.Learn(t, spring)
	const runs, periods = 130, 100
	for _, c := range []struct {
		k          float64
		mostProbes int // a period
	}{{4, 1}, {4.2, 1}, {9, 17}} {
		probes := 0
		err := world.Probes(task, integrate.Facts{}, stiffness(c.k, &probes)).Each(t.Context(), runs,
			func(k int, runner integrate.Runner) error {
				from := float64(k) / runs
				x := []float64{from, 0}
				err := runner.Reset(x)
				for range periods {
					err = errors.Join(err, runner.Period(x, []float64{0}))
				}
				if want := from * math.Cos(2*math.Sqrt(c.k)); math.Abs(x[0]-want) > 2e-4 {
					t.Errorf("with k = %g, the run from %g ends at %g, not %g", c.k, from, x[0], want)
				}
				return err
			})
		if err != nil || probes > c.mostProbes*runs*periods {
			t.Errorf("with k = %g: %d probes, and the error %v", c.k, probes, err)
		}
	}
}

func TestAnErrorEndsEveryRun(t *testing.T) {
	task, broken := testplant.Learn(t, spring), errors.New("broken")
	forever := func(k int, runner integrate.Runner) (err error) {
		for x := []float64{1, 0}; err == nil; {
			err = runner.Period(x, []float64{0})
		}
		return err
	}
	failing := world.Probes(task, integrate.Facts{}, func(context.Context, []world.Probe) error { return broken })
	if err := failing.Each(t.Context(), 5, forever); !errors.Is(err, broken) {
		t.Errorf("by probes, the error is %v", err)
	}
	err := world.Model(task).Each(t.Context(), 5, func(int, integrate.Runner) error { return broken })
	if !errors.Is(err, broken) {
		t.Errorf("on the model, the error is %v", err)
	}
}
