package core

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Outcome is one run of the closed loop.
type Outcome struct {
	Cost    float64 // Σ period·(q + r), taken at each period's start; +Inf if the state blew up
	Settled bool    // It ended at the goal.
	Left    bool    // It went outside a state's range or limits.

	// These have an entry for the start of each period. Costs are a second.
	Times, Costs   []float64
	States, Inputs [][]float64
}

// Run closes the loop on a system from one start, and scores it by p's cost.
// p may differ from the policy's own problem, but not in its states, inputs or period.
// The sensors and actuators have the flaws that p states. Noise follows from p's seed and the start.
func Run(ctx context.Context, p *Problem, system System, policy *Policy, start []float64) (*Outcome, error) {
	spec, c := problem.Of(p), policy.contents
	if err := checkMatch(spec, c.Task.Spec); err != nil {
		return nil, err
	}
	if len(start) != len(spec.States) || !small.Finite(start) {
		return nil, fmt.Errorf("the start %v must be a finite number for each of %s", start, strings.Join(p.States(), ", "))
	}
	runner, err := runnerOf(spec, system)
	if err != nil {
		return nil, err
	}
	defer runner.Close()
	if err := runner.Reset(start); err != nil {
		return nil, err
	}
	task, o := new(*c.Task), &Outcome{}
	task.Spec = spec
	loop := rollout.Loop{
		Costs: task.Plant(0), Goal: withTolerances(c.Goal, spec), Actor: policy.closedLoop(spec),
		Advance:  rollout.Disturbed(spec, runner, start),
		Duration: cmp.Or(spec.Run.Duration, c.Summary.Check.Duration),
		Watch: func(time float64, x, u []float64, rate float64) bool {
			o.Times, o.Costs = append(o.Times, time), append(o.Costs, rate)
			o.States, o.Inputs = append(o.States, slices.Clone(x)), append(o.Inputs, slices.Clone(u))
			return true
		},
	}
	rig := flaws.Stated(spec)
	if _, learned := system.(*plant.Plant); learned {
		rig = c.Summary.Flaws
	}
	loop = loop.WithFlaws(rig, start)
	result, err := loop.Run(ctx, start)
	if err != nil {
		return nil, err
	}
	o.Cost, o.Settled, o.Left = result.Cost, result.Settled, result.Left(task)
	return o, nil
}

// runnerOf runs a robot as its model file has it, and any other system by its derivative.
func runnerOf(spec *problem.Spec, system System) (integrate.Runner, error) {
	if machine, runs := system.(integrate.Machine); runs {
		return machine.NewRunner()
	}
	stepper := integrate.New(spec, system, 0)
	if model, learned := system.(*plant.Plant); learned {
		stepper.OwnStep = model.Stepper.OwnStep
	}
	return stepper.Runner(integrate.RunStep), nil
}

func checkMatch(spec, learned *problem.Spec) error {
	for _, names := range []struct {
		key        string
		have, want []string
	}{{"states", spec.StateNames(), learned.StateNames()}, {"inputs", spec.InputNames(), learned.InputNames()}} {
		if !slices.Equal(names.have, names.want) {
			return spec.Errorf(names.key, "are %s, and the policy's are %s; is it the policy of this problem?", strings.Join(names.have, ", "), strings.Join(names.want, ", "))
		}
	}
	for i, state := range spec.States {
		if !state.Measured && learned.States[i].Measured {
			return spec.Errorf(fmt.Sprintf("states[%d].measured", i), "is false, and the policy needs a sensor for %s; learn it again from this problem", state.Name)
		}
	}
	if spec.Period != learned.Period {
		return spec.Errorf("period", "is %g s, and the policy was learned for %g s; learn it again", spec.Period, learned.Period)
	}
	return nil
}

// withTolerances applies the tolerances that a problem states to a policy's goal.
func withTolerances(g *goal.Goal, spec *problem.Spec) *goal.Goal {
	g = g.Scaled(1)
	for k := range g.Points {
		g.Points[k].Tolerance = slices.Clone(g.Points[k].Tolerance)
		for i, state := range spec.States {
			if spec.Has(fmt.Sprintf("states[%d].tolerance", i)) {
				g.Points[k].Tolerance[i] = state.Tolerance
			}
		}
	}
	return g
}

// closedLoop returns the actor of a run or of the check: it sees the true state of a problem's system.
func (p *Policy) closedLoop(*problem.Spec) rollout.Actor { return runActor{newPilot(p.contents, true)} }

type runActor struct{ *pilot }

// Act goes on with the safe input after an error, as a robot would.
func (a runActor) Act(u []float64, step acting.Step) { _ = a.pilot.Act(u, step) }
