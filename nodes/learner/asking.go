//go:build ros

package main

import (
	"context"
	"fmt"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/nodes/internal/probing"
)

// asking gets its data by probing simulators or, for a problem that has logs, from those.
type asking struct {
	*learner
	asker   probing.Asker
	round   context.Context
	heardAt time.Time // the last answer, or the start of the round
	probes  *rcl.Publisher[msg.Probes]
	samples *rcl.Subscription[msg.Samples]
}

func newAsking(l *learner) (a *asking, err error) {
	a = &asking{learner: l, round: l.Context}
	qos := rcl.QoS{Depth: 64}
	if a.probes, err = rcl.NewPublisher[msg.Probes](l.Node.Node, "probes", qos); err != nil {
		return nil, err
	}
	a.samples, err = rcl.Subscribe(l.Loop, "samples", qos, a.hear)
	l.Loop.Chore(a.ask)
	return a, err
}

func (a *asking) data(j *job) (func() (core.Data, error), error) {
	spec := problem.Of(j.problem)
	if spec.Has("system.logs") {
		return func() (core.Data, error) { return a.readLogs(j) }, nil
	}
	return func() (core.Data, error) { return core.Probed(&remoteSimulator{asking: a, job: j}), nil }, nil
}

func (a *asking) ask() time.Duration {
	if a.round.Err() != nil {
		a.asker.Drop()
	}
	if !a.asker.Waiting() {
		return time.Hour
	}
	for _, probes := range a.asker.Due(time.Now(), a.probes.Subscribers()) {
		a.Debugf("asking for batch %d", probes.Batch)
		a.Check(a.probes.Publish(probes))
	}
	return 20 * time.Millisecond
}

func (a *asking) hear(m *msg.Samples, _ rcl.Arrival) {
	if a.round.Err() != nil {
		return
	}
	before := a.asker.Answered
	if err := a.asker.Hear(m, time.Now()); err != nil {
		a.Complain("ignoring samples: " + err.Error())
	}
	if a.asker.Answered != before {
		a.heardAt = time.Now()
	}
}

func (a *asking) diagnose(r *node.Report) {
	if !a.asker.Waiting() {
		return
	}
	r.Add("probes asked", a.asker.Asked)
	r.Add("probes answered", a.asker.Answered)
	if time.Since(a.heardAt) > 1500*time.Millisecond {
		text := fmt.Sprintf("waiting for a simulator to answer %s (subscribers: %d) on %s",
			a.probes.Topic(), a.probes.Subscribers(), a.samples.Topic())
		r.Say(msg.Warn, "%s", text)
		a.Complain(text)
	}
}

func (*asking) close() {}
