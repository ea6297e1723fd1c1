//go:build ros

package main

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/spec/summary"
)

// job is one learn. It runs on a goroutine of its own, and hands its result to the main loop.
type job struct {
	ctx      context.Context
	cancel   context.CancelFunc
	done     chan struct{}
	progress atomic.Pointer[core.Progress]
	problem  *core.Problem
	output   string
	release  func() // frees what its data holds, or is nil
	// unasked is set if no service started it. Nobody would then hear of a failure, so that ends the node.
	unasked bool
}

func (l *learner) busy() bool { return l.job != nil && l.job.ctx.Err() == nil }

// learn starts a job on the problem file as it is now, in place of any that is running.
func (l *learner) learn(unasked bool) (err error) {
	j := &job{done: make(chan struct{}), unasked: unasked}
	if j.problem, j.output, err = load(l.Values()); err != nil {
		return err
	}
	getData, err := l.source.data(j)
	if err != nil {
		return err
	}
	j.ctx, j.cancel = context.WithCancel(l.Context)
	j.progress.Store(&core.Progress{Stage: "starting"})
	previous := l.job
	l.job, l.outcome = j, ""
	if previous != nil {
		previous.cancel()
	}
	go func() {
		defer close(j.done)
		if previous != nil {
			<-previous.done // Two solves at once would be over the memory budget.
		}
		var policy *core.Policy
		data, err := getData()
		if err == nil {
			policy, err = core.Learn(j.ctx, j.problem, data, l.reporterFor(j))
		}
		if j.release != nil {
			j.release()
		}
		l.Loop.Post(func() { l.finish(j, policy, err) })
	}()
	return nil
}

func (l *learner) reporterFor(j *job) func(core.Progress) {
	var announced time.Time
	return func(progress core.Progress) {
		newStage := j.progress.Swap(&progress).Stage != progress.Stage
		if newStage {
			l.Infof("%s", progress.Stage)
		}
		if newStage || time.Since(announced) > 200*time.Millisecond {
			announced = time.Now()
			l.Loop.Post(l.Announce)
		}
	}
}

// finish saves and publishes. It is on the main loop so that a job which has been cancelled can do neither.
func (l *learner) finish(j *job, policy *core.Policy, err error) {
	if j.ctx.Err() != nil {
		return
	}
	j.cancel()
	defer l.Announce()
	if policy != nil {
		for _, warning := range policy.Warnings() {
			l.Note(warning)
		}
	}
	if err != nil {
		l.level, l.outcome = msg.Error, fmt.Sprintf("failed: %v", err)
		if err = fmt.Errorf("%w; nothing was saved or published", err); j.unasked {
			l.Check(err)
		} else {
			l.Errorf("%v", err)
		}
		return
	}
	l.level, l.outcome = msg.OK, fmt.Sprintf("published the policy, and saved it as %s", j.output)
	if err := policy.Save(j.output); err != nil {
		l.level, l.outcome = msg.Error, fmt.Sprintf("published the policy, but %v", err)
		l.Errorf("%s", l.outcome)
	} else {
		l.Infof("%s: %s", l.outcome, summary.Of(policy).Verdict)
	}
	l.Check(l.policies.Publish(&msg.Policy{Data: policy.Bytes()}))
}

func (l *learner) cancel() error {
	if !l.busy() {
		return errors.New("nothing is being learned")
	}
	l.job.cancel()
	l.level, l.outcome = msg.OK, "cancelled"
	l.Infof("%s", l.outcome)
	return nil
}
