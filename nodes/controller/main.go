//go:build ros

// The controller node closes the loop from joint states to commands.
package main

import (
	"context"
	"errors"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/khjb/khjb/internal/ros/drive"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/ros/rcl"
)

var (
	policyFile = param.Declare("policy", "", "A policy file to start from. Setting it swaps that policy in.")
	fromTopic  = param.Declare("policy_from_topic", true, "Take policies from the policy topic.").ReadOnly()
	autostart  = param.Declare("autostart", true,
		"Become active on getting the first policy. Turn it off under a lifecycle manager.").ReadOnly()
	lookahead   = param.Declare("lookahead", true, "Look ahead if the policy does. Without, answers come sooner and runs cost a little more.")
	problemFile = param.Declare("problem", "", "The problem whose joints and ranges excitation uses until there is a policy.")
)

func main() {
	// The control thread must find a free processor slot while a policy is parsed and garbage is collected.
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 2)
	signal.Ignore(syscall.SIGTSTP) // Ctrl-Z would leave the last effort on the motors.
	node.Main(node.Program{
		Name:    "controller",
		Purpose: "Answers joint states with a policy's efforts.",
		Parameters: append([]param.Declared{policyFile, fromTopic, autostart, lookahead, problemFile},
			drive.Parameters...),
		Start: newController,
	})
}

// controller belongs to the node's main loop. The control loop shares only the driver with it.
type controller struct {
	*node.Node
	driver    *drive.Driver
	output    *output
	lifecycle *rcl.Lifecycle
	armed     bool // to become active on its own
	states    string

	running law
	offered *law   // from the topic, and refused for the parameters' sake
	refusal string // of the last policy from the topic
}

func newController(n *node.Node) (node.Behaviour, error) {
	c := &controller{Node: n}
	var err error
	if c.output, err = newOutput(n, c.tripped); err != nil {
		return nil, err
	}
	c.driver = drive.New(c.output)
	context.AfterFunc(n.Context, c.driver.Deactivate) // Stop waits for the main loop, which may be reading a policy.
	if c.lifecycle, err = rcl.NewLifecycle(n.Loop, c.transition); err != nil {
		return nil, err
	}
	if err := errors.Join(c.Adopt(n.Values(), []string{policyFile.Name()}), c.startControlLoop()); err != nil {
		return nil, err
	}
	if fromTopic.In(n.Values()) {
		if _, err := rcl.Subscribe(n.Loop, "policy", rcl.QoS{Depth: 1, Latched: true, Bulky: true},
			c.hearPolicy); err != nil {
			return nil, err
		}
	} else if c.running.spec == nil {
		n.Warnf("there is no policy, and none can come from the topic; set the parameter policy")
	}
	if autostart.In(n.Values()) {
		err = c.lifecycle.Trigger(rcl.Configure)
		c.armed = true
		c.activateIfArmed()
	}
	return c, err
}

func (c *controller) startControlLoop() error {
	loop, err := c.NewLoop()
	if err != nil {
		return err
	}
	// The queue rides out a stall of the thread. Best-effort hears publishers of either kind.
	states, err := rcl.Subscribe(loop, "joint_states", rcl.QoS{Depth: 1024, BestEffort: true},
		func(m *msg.JointState, arrival rcl.Arrival) {
			now := c.Clock.Now()
			c.driver.Hear(joints.Heard{
				JointState: m, Publisher: arrival.Publisher, At: now.Before(arrival.Waited()),
			}, now)
		})
	if err != nil {
		return err
	}
	c.states = states.Topic()
	loop.Chore(func() time.Duration { return c.driver.Tend(c.Clock.Now()) })
	return nil
}

func (c *controller) transition(name string) error {
	c.armed = false // Whoever manages the node has taken over.
	switch name {
	case rcl.Activate:
		if err := c.driver.Activate(); err != nil {
			return err
		}
	case rcl.Deactivate, rcl.Shutdown:
		c.driver.Deactivate()
	}
	c.Infof("lifecycle: %s", name)
	return nil
}

func (c *controller) activateIfArmed() {
	if c.armed && c.running.spec != nil {
		c.Check(c.lifecycle.Trigger(rcl.Activate))
	}
}

// tripped brings the lifecycle in line with a driver that has stopped itself.
func (c *controller) tripped() {
	c.Loop.Post(func() {
		if c.lifecycle.State() == rcl.Active {
			c.Check(c.lifecycle.Trigger(rcl.Deactivate))
		}
	})
}

func (c *controller) Diagnose(r *node.Report) {
	s := c.driver.Status(c.Clock.Now())
	r.Say(s.Level, "%s", s.Summary)
	if c.refusal != "" {
		r.Say(msg.Error, "%s", c.refusal)
	}
	active := c.lifecycle.State() == rcl.Active
	if c.armed {
		c.Complain(s.Summary)
	} else if active && s.Age == joints.Never {
		c.Complain(s.Summary + " on " + c.states)
	}
	if unheard := c.output.unheard(); active && unheard != "" {
		r.Say(msg.Warn, "nothing subscribes to %s", unheard)
	}
	milliseconds := func(d time.Duration) float64 { return d.Seconds() * 1000 }
	r.Add("lifecycle", c.lifecycle.State())
	r.Add("policy", c.running.source)
	r.Add("rate (Hz)", s.Rate)
	r.Add("latency (ms)", milliseconds(s.Latency))
	r.Add("worst latency (ms)", milliseconds(s.WorstLatency))
	if s.Age != joints.Never {
		r.Add("state age (ms)", milliseconds(s.Age))
	}
	r.Add("saturation", s.Saturation)
	r.Add("skipped", s.Skipped)
	r.Add("outside", s.Outside)
	if s.State != nil && c.running.policy != nil {
		r.Add("value", c.running.policy.Value(s.State))
	}
}

func (c *controller) Stop() {
	c.driver.Deactivate()
	c.output.flush()
	_ = c.lifecycle.Trigger(rcl.Shutdown) // It fails only if the node has been shut down already.
}
