//go:build ros

package main

import (
	"context"
	"fmt"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// remoteSimulator is the system behind the probes, as one job sees it from its own goroutine.
type remoteSimulator struct {
	*asking
	job  *job
	twin systems.Simulator // once it has been opened
}

// Answer has a batch of probes answered by the main loop.
func (r *remoteSimulator) Answer(ctx context.Context, batch []core.Sample) error {
	finished := make(chan error, 1)
	r.Loop.Post(func() {
		r.round, r.heardAt = ctx, time.Now()
		r.asker.Ask(problem.Of(r.job.problem), batch, func(err error) { finished <- err })
	})
	select {
	case err := <-finished:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r *remoteSimulator) Derivative(dst, x, u []float64) error {
	return r.Answer(r.job.ctx, []core.Sample{{State: x, Input: u, Derivative: dst}})
}

func (r *remoteSimulator) hasModelFile() bool {
	system := problem.Of(r.job.problem).System
	return system.MuJoCo != "" || system.Gazebo != ""
}

// Twin opens the problem's model file here, since probes show nothing of its stops and dry friction.
func (r *remoteSimulator) Twin() integrate.Machine {
	if r.twin == nil && r.hasModelFile() {
		var err error
		if r.twin, err = systems.Open(r.job.ctx, r.job.problem, nil); err != nil {
			r.Loop.Post(func() {
				r.Note(fmt.Sprintf("checking by probes alone, since the model file does not open here: %v", err))
			})
			return nil
		}
		r.job.release = func() { _ = r.twin.Close() } // It has served.
	}
	machine, _ := r.twin.(integrate.Machine)
	return machine
}

// Facts are for a check by probes alone.
func (r *remoteSimulator) Facts() integrate.Facts {
	facts := integrate.Facts{Name: "the simulator that answers the probes"}
	if r.hasModelFile() {
		facts.Guesses = []string{"the robot has no stop, dry friction or free joint that its probes leave out"}
	}
	return facts
}
