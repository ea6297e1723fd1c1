package core

import (
	"context"
	"slices"

	"github.com/khjb/khjb/core/internal/act/estimate"
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/check/audit"
	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/store/archive"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	// probedRuns is the most runs in a first batch on a simulator that takes a probe for each step.
	probedRuns = 32
	// A twin stands in for a simulator if they agree at twinProbes states along its runs, to within
	// twinMiss of the usual speed. That allows for a simulator that prints seven digits.
	twinProbes, twinMiss = 512, 1e-6
)

// A remote System answers many probes at once, from another process. The learner node's is one.
type remote interface {
	Answer(ctx context.Context, batch []Sample) error
	// Twin returns the robot of the problem's model file, or nil if there is none to open here.
	Twin() integrate.Machine
}

// reality is the system that some data came from.
type reality struct {
	answer asked
	system System // nil if there are only answers
}

// realityOf returns nil for data whose system cannot be reached.
func realityOf(data Data) *reality {
	switch data := data.(type) {
	case probed:
		return &reality{data.asked, data.system}
	case asked:
		return &reality{answer: data}
	}
	return nil
}

func (r *reality) probe(ctx context.Context, probes []world.Probe) error {
	batch := make([]Sample, len(probes))
	for k, p := range probes {
		batch[k] = Sample(p)
	}
	err := r.answer(ctx, batch)
	for k, s := range batch {
		probes[k].Derivative = s.Derivative
	}
	return err
}

// try closes the loop on the system itself, by the quickest way that is true to it. Without one, it uses the model.
func (r *reality) try(ctx context.Context, s audit.Subject) (*audit.Trial, error) {
	if r == nil {
		return audit.Try(ctx, s, nil)
	}
	if machine, runs := r.system.(integrate.Machine); runs {
		return audit.Try(ctx, s, world.Machine(machine))
	}
	if trial, err := r.tryTwin(ctx, s); trial != nil || err != nil {
		return trial, err
	}
	facts := integrate.Facts{Name: "the simulator"}
	if known, tells := r.system.(interface{ Facts() integrate.Facts }); tells {
		facts = known.Facts()
	}
	s.Runs = min(s.Runs, probedRuns)
	return audit.Try(ctx, s, world.Probes(s.Task, facts, r.probe))
}

// tryTwin runs the problem's own equations or model file, which takes two rounds of probes where the simulator
// would take thousands. It returns nil unless the simulator agrees with them all along the runs.
func (r *reality) tryTwin(ctx context.Context, s audit.Subject) (*audit.Trial, error) {
	twin, runs := r.twin(s.Task)
	if twin == nil {
		return nil, nil
	}
	agrees := func(probes []world.Probe) (bool, error) {
		probes, err := world.Ask(ctx, s.Task, r.probe, probes)
		if err != nil {
			return false, err
		}
		misses := world.Misses(s.Task, twin, probes)
		return !slices.ContainsFunc(misses, func(m float64) bool { return m > twinMiss }), nil
	}
	if same, err := agrees(s.Task.Probes(twinProbes / 32)); !same {
		return nil, err
	}
	trial, err := audit.Try(ctx, s, runs)
	if err != nil {
		return nil, err
	}
	if same, err := agrees(trial.Visits(twinProbes)); !same {
		return nil, err
	}
	return trial, nil
}

func (r *reality) twin(t *plant.Task) (System, world.World) {
	if len(t.Spec.System.Rates) > 0 {
		p := &Problem{problem.NewHandle(t.Spec)}
		newSystem := func() integrate.System {
			system, _ := p.Equations() // It has some.
			return system
		}
		return newSystem(), world.Equations(t, newSystem)
	}
	if far, isRemote := r.system.(remote); isRemote {
		if machine := far.Twin(); machine != nil {
			return machine, world.Machine(machine)
		}
	}
	return nil, nil
}

// check tries a solution as it will be shipped, read back from its file, and gives c its verdict.
func check(
	ctx context.Context, c *archive.Contents, solution *value.Solution, r *reality, e *evidence,
) (*audit.Trial, error) {
	s := audit.Subject{
		Task: c.Task, Goal: c.Goal, Runs: solution.Runs, Patience: solution.Patience,
		Flaws: c.Summary.Flaws, Logs: e.logs,
	}
	if s.Flaws != nil {
		if err := s.AllowForSensors(ctx, runActor{newPilot(c, true)}); err != nil {
			return nil, err
		}
	}
	c.Summary.Goal, c.Summary.Check.Duration = s.DescribeGoal(), c.Task.Spec.Period // enough to make a file
	shipped, err := publish(c)
	if err != nil {
		return nil, err
	}
	s.NewActor = func() rollout.Actor { return shipped.closedLoop(c.Task.Spec) }
	s.NewIdeal = func() rollout.Actor { return estimate.Behind(c.Task, c.Goal, nil, c.Value.Actor(true)) }
	trial, err := r.try(ctx, s)
	if err != nil {
		return nil, err
	}
	return trial, trial.Judge(ctx, &c.Summary, e.refusals)
}
