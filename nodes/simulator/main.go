//go:build ros

// The simulator node answers probes, and moves a robot under commands.
package main

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/nodes/internal/motion"
	"github.com/khjb/khjb/nodes/internal/probing"
)

const (
	realTime = "real_time"
	lockstep = "lockstep"
	still    = "none"
)

var (
	problemFile = param.Declare("problem", "", "The problem file, whose system is simulated.").ReadOnly()
	stepping    = param.Declare("stepping", realTime,
		"When to step: by the wall clock, after each command, or never, for a simulator that only answers probes.").
		OneOf(realTime, lockstep, still).ReadOnly()
	speed = param.Declare("speed", 0.0,
		"Simulated seconds a second, at most. 0 means 1 in real time, and no limit in lockstep.").Within(0, 1e6)
	start = param.Declare("start", []float64{},
		"The state to start from, and to reset to. Empty means the problem's first start or, without one, hanging at rest.")
)

func main() {
	node.Main(node.Program{
		Name:       "simulator",
		Purpose:    "Answers probes with samples, and turns commands into joint states.",
		Parameters: []param.Declared{problemFile, stepping, speed, start},
		Start:      newSimulator,
	})
}

type simulator struct {
	*node.Node
	spec     *problem.Spec
	system   systems.Simulator
	answerer probing.Answerer
	samples  *rcl.Publisher[msg.Samples]
	answered int
	failure  string // of the last batch

	robot  *motion.Robot // nil if it never steps
	pacer  motion.Pacer
	start  []float64
	states *rcl.Publisher[msg.JointState]
	ticks  *rcl.Publisher[msg.Clock]
}

func newSimulator(n *node.Node) (node.Behaviour, error) {
	path := problemFile.In(n.Values())
	if path == "" {
		return nil, errors.New("there is nothing to simulate; add --ros-args -p problem:=FILE")
	}
	p, err := core.LoadProblem(path)
	if err != nil {
		return nil, err
	}
	s := &simulator{Node: n, spec: problem.Of(p)}
	if s.system, err = systems.Open(n.Context, p, n.Note); err != nil {
		return nil, err
	}
	if err = s.Adopt(n.Values(), []string{start.Name()}); err == nil {
		err = s.startAnswering()
	}
	if err == nil && stepping.In(n.Values()) != still {
		err = s.startMoving()
	}
	if err != nil {
		s.Stop()
	}
	return s, err
}

func (s *simulator) startAnswering() (err error) {
	s.answerer = probing.Answerer{Spec: s.spec, System: s.system}
	qos := rcl.QoS{Depth: 64}
	if s.samples, err = rcl.NewPublisher[msg.Samples](s.Node.Node, "samples", qos); err != nil {
		return err
	}
	s.Loop.Chore(s.answer)
	_, err = rcl.Subscribe(s.Loop, "probes", qos, func(m *msg.Probes, _ rcl.Arrival) {
		if err := s.answerer.Hear(m); err != nil {
			s.Complain("ignoring probes: " + err.Error())
		}
	})
	_, overhearing := rcl.Subscribe(s.Loop, "samples", rcl.QoS{Depth: 64, BestEffort: true},
		func(m *msg.Samples, _ rcl.Arrival) {
			s.answerer.Overhear(m)
		})
	return errors.Join(err, overhearing)
}

// answer does one batch, and leaves the loop to its other work.
func (s *simulator) answer() time.Duration {
	samples := s.answerer.Next()
	if samples == nil {
		return math.MaxInt64
	}
	s.failure = samples.Error
	if s.failure != "" {
		s.Complain("cannot answer probes: " + s.failure)
	}
	s.answered += len(samples.Derivatives) / len(s.spec.States)
	s.Check(s.samples.Publish(samples))
	return 0
}

func (s *simulator) startMoving() (err error) {
	if s.robot, err = motion.NewRobot(s.spec, s.system); err != nil {
		return err
	}
	if s.states, err = rcl.NewPublisher[msg.JointState](s.Node.Node, "joint_states", rcl.QoS{Depth: 100}); err != nil {
		return err
	}
	if s.ticks, err = rcl.NewPublisher[msg.Clock](s.Node.Node, "/clock", rcl.QoS{Depth: 1}); err != nil {
		return err
	}
	if err := s.robot.Reset(s.start); err != nil {
		return err
	}
	s.Loop.Chore(s.move)
	_, err = rcl.Subscribe(s.Loop, "commands", rcl.QoS{Depth: 10, BestEffort: true},
		func(m *msg.Float64MultiArray, _ rcl.Arrival) {
			if err := s.robot.Command(m.Data); err != nil {
				s.Complain("ignoring a command: " + err.Error())
			} else {
				s.pacer.Commanded(time.Now())
			}
		})
	return errors.Join(err, s.OnTrigger("reset", func() (string, error) {
		s.pacer.Restart()
		return "back at " + param.Format(s.start), s.robot.Reset(s.start)
	}))
}

func (s *simulator) move() time.Duration {
	now := time.Now()
	action, sleep := s.pacer.Next(now)
	if action == motion.Step {
		if err := s.robot.Step(); err != nil {
			s.Check(err)
			return 0
		}
	}
	if action != motion.Sleep {
		state := s.robot.Report()
		s.Check(errors.Join(s.ticks.Publish(&msg.Clock{Clock: state.Header.Stamp}), s.states.Publish(state)))
	}
	return sleep - time.Since(now)
}

func (s *simulator) Adopt(values param.Values, changed []string) error {
	if slices.Contains(changed, start.Name()) { // Finding where it hangs probes the system.
		state, err := motion.Start(s.spec, s.system, start.In(values))
		if err != nil {
			return err
		}
		s.start = state
	}
	s.pacer.Lockstep = stepping.In(values) == lockstep
	factor := cmp.Or(speed.In(values), 1)
	if s.pacer.Lockstep && speed.In(values) == 0 {
		factor = math.Inf(1)
	}
	s.pacer.Interval = time.Duration(min(s.spec.Period/factor, 3600) * float64(time.Second))
	return nil
}

func (s *simulator) Diagnose(r *node.Report) {
	r.Say(msg.OK, "simulating %s", s.spec.Path)
	if s.failure != "" {
		r.Say(msg.Error, "cannot answer probes: %s", s.failure)
	}
	r.Add("probes answered", s.answered)
	if s.robot != nil {
		r.Add("time (s)", s.robot.Time().Seconds())
	}
}

func (s *simulator) Stop() {
	var err error
	if s.robot != nil {
		err = s.robot.Close()
	}
	if err := errors.Join(err, s.system.Close()); err != nil {
		s.Debugf("closing the system: %v", err)
	}
}
