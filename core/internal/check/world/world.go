// Package world holds the places where a policy can be tried: a machine, a
// simulator that only answers probes, and a learned model.
package world

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/integrate"
)

// A World runs a system. Its results do not depend on the number of threads.
type World interface {
	Facts() integrate.Facts
	// Each calls run(0) … run(count−1), several at a time, and returns the first of their errors.
	// A run has its runner to itself, and must Reset it. Runners add no process noise.
	Each(ctx context.Context, count int, run func(k int, runner integrate.Runner) error) error
}

// pool gives each thread a runner of its own.
type pool struct {
	facts     integrate.Facts
	newRunner func() (integrate.Runner, error)
}

// Machine returns the world of a system that runs by itself.
func Machine(m integrate.Machine) World { return pool{m.Facts(), m.NewRunner} }

func (p pool) Facts() integrate.Facts { return p.facts }

func (p pool) Each(ctx context.Context, count int, run func(int, integrate.Runner) error) error {
	var guard sync.Mutex
	var idle []integrate.Runner
	take := func() (integrate.Runner, error) {
		guard.Lock()
		defer guard.Unlock()
		if len(idle) == 0 {
			return p.newRunner()
		}
		runner := idle[len(idle)-1]
		idle = idle[:len(idle)-1]
		return runner, nil
	}
	running, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	_ = parallel.Each(running, count, func(k int) { // The cause is read below.
		runner, err := take()
		if err == nil {
			err = run(k, runner)
			guard.Lock()
			idle = append(idle, runner)
			guard.Unlock()
		}
		if err != nil {
			stop(err)
		}
	})
	var closing error
	for _, runner := range idle {
		closing = errors.Join(closing, runner.Close())
	}
	return cmp.Or(ctx.Err(), context.Cause(running), closing)
}

// Model returns the world of a task's learned model.
func Model(t *plant.Task) World {
	return pool{integrate.Facts{Name: "the learned model"}, func() (integrate.Runner, error) {
		return modelRunner{t.Plant(0)}, nil
	}}
}

type modelRunner struct{ plant *plant.Plant }

func (modelRunner) Reset([]float64) error { return nil }
func (modelRunner) Close() error          { return nil }

func (r modelRunner) Period(x, u []float64) error {
	r.plant.Flow(x, u, r.plant.Spec.Period)
	return nil
}

// stepsInPeriod is enough for any system that feedback can control, however long its period.
const stepsInPeriod = 20

// fineStep is the longest step in which a system that is not the model is integrated, in seconds.
func fineStep(t *plant.Task) float64 {
	return min(t.MaxStep, max(integrate.RunStep, t.Spec.Period/stepsInPeriod))
}

// Equations returns the world of a system that is quick to evaluate, and of which each thread can have a copy.
func Equations(t *plant.Task, newSystem func() integrate.System) World {
	return pool{integrate.Facts{Name: "the problem's equations"}, func() (integrate.Runner, error) {
		return integrate.New(t.Spec, newSystem(), 0).Runner(fineStep(t)), nil
	}}
}
