//go:build ros

package main

import (
	"fmt"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/nodes/internal/probing"
)

// listening gets its data from a simulator that publishes without being asked.
type listening struct {
	*learner
	listener *probing.Listener
	wanted   int
	samples  *rcl.Subscription[msg.Samples]
}

func newListening(l *learner) (s *listening, err error) {
	s = &listening{learner: l, listener: probing.NewListener(problem.Of(l.first)), wanted: int(listen.In(l.Values()))}
	s.samples, err = rcl.Subscribe(l.Loop, "samples", rcl.QoS{Depth: 4096}, func(m *msg.Samples, _ rcl.Arrival) {
		if err := s.listener.Hear(m); err != nil {
			l.Complain("ignoring samples: " + err.Error())
		}
		if l.job == nil && len(s.listener.Samples()) >= s.wanted {
			l.Check(l.learn(true))
		}
	})
	return s, err
}

func (s *listening) data(j *job) (func() (core.Data, error), error) {
	data := core.Observed(s.listener.Samples())
	return func() (core.Data, error) { return data, nil }, s.checkUnchanged(j.problem)
}

func (s *listening) diagnose(r *node.Report) {
	heard := len(s.listener.Samples())
	r.Add("samples heard", heard)
	if s.job != nil {
		return
	}
	text := fmt.Sprintf("waiting for %d samples on %s", s.wanted, s.samples.Topic())
	r.Say(msg.OK, "%s", text)
	if heard == 0 {
		r.Say(msg.Warn, "%s", text)
		s.Complain(text)
	}
}

func (*listening) close() {}
