//go:build ros

// The controller node closes the loop from joint states to commands.
package main

import (
	"context"
	"errors"
	"os/signal"
	"runtime"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/loader"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/node"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/nodes/internal/relay"
)

var (
	fromTopic = param.Declare("policy_from_topic", true, "Take policies from the policy topic.").ReadOnly()
	autostart = param.Declare("autostart", true,
		"Become active on getting the first policy. Turn it off under a lifecycle manager.").ReadOnly()
)

// linger gives the last commands time to arrive: a subscriber drops what it has not yet taken from a publisher
// that is gone. Waiting for acknowledgements would not do: best-effort subscribers and Zenoh send none.
const linger = 200 * time.Millisecond

func main() {
	// The control thread must find a free processor slot while a policy is parsed and garbage is collected.
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 2)
	signal.Ignore(syscall.SIGTSTP) // Ctrl-Z would leave the last effort on the motors.
	node.Main(node.Program{
		Name:       "controller",
		Purpose:    "Answers joint states with a policy's efforts.",
		Parameters: slices.Concat(loader.Parameters, []param.Declared{fromTopic, autostart, loader.Topics}),
		Start:      newController,
	})
}

// controller belongs to the node's main loop. The other loops share only the relay and the output with it.
type controller struct {
	*node.Node
	relay     *relay.Relay
	output    *output
	lifecycle *rcl.Lifecycle
	loader    loader.Loader
	listeners *listeners
	states    *rcl.Subscription[msg.JointState]
	armed     bool // to become active on its own

	// These belong to the control loop.
	newcomers newcomers
	timeline  clock.Timeline
}

func newController(n *node.Node) (node.Behaviour, error) {
	c := &controller{Node: n, timeline: clock.Timeline{}}
	var err error
	if c.output, err = newOutput(n, c.tripped); err != nil {
		return nil, err
	}
	c.relay, c.loader.Host, c.newcomers.output = relay.New(c.output), c, c.output
	c.listeners, err = newListeners(c.output, c.relay)
	if err != nil {
		return nil, err
	}
	if c.lifecycle, err = rcl.NewLifecycle(n.Loop, c.transition); err != nil {
		return nil, err
	}
	if err := errors.Join(c.Adopt(n.Values(), []string{loader.PolicyFile.Name()}), c.startControlLoop()); err != nil {
		return nil, err
	}
	context.AfterFunc(n.Context, c.halt) // Stop waits for every loop, and one may be stuck or reading a policy.
	if fromTopic.In(n.Values()) {
		if _, err := rcl.Subscribe(n.Loop, "policy", rcl.QoS{Depth: 1, Latched: true, Bulky: true},
			c.hearPolicy); err != nil {
			return nil, err
		}
	} else if !c.loader.Ready() {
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
	c.states, err = rcl.Subscribe(loop, "joint_states", rcl.QoS{Depth: 1024, BestEffort: true}, c.hearState)
	if err != nil {
		return err
	}
	loop.Chore(c.tend)
	return nil
}

func (c *controller) hearState(m *msg.JointState, arrival rcl.Arrival) {
	if came, first := c.newcomers.look(c.states.Topic); came {
		c.relay.Greet(first)
	}
	now := c.Clock.Now()
	// Our end of the trip is by the steady clock, which nobody sets.
	taken := time.Unix(0, int64(now.Steady))
	trip := clock.Trip{Publisher: arrival.Publisher, Sent: arrival.Sent, Received: taken.Add(-arrival.Waited())}
	c.timeline.Note(trip)
	at := now.Before(taken.Sub(c.timeline.Place(trip)))
	c.relay.Hear(joints.Heard{JointState: m, Publisher: arrival.Publisher, At: at}, now)
}

func (c *controller) tend() time.Duration {
	now := c.Clock.Now()
	// A simulator may die and leave the bridge of its clock behind. A pause keeps both publishers.
	now.Abandoned = now.Abandoned || c.states.Publishers() == 0
	return c.relay.Tend(now)
}

// halt returns when the safe effort has been repeated, so that whoever takes over next has the topic alone.
// The control loop may have ended.
func (c *controller) halt() {
	c.relay.Deactivate()
	for c.relay.Stopping() {
		time.Sleep(c.tend())
	}
}

func (c *controller) Admits(plan *drive.Plan) error {
	return c.relay.Admits(plan, c.lifecycle.State() == rcl.Unconfigured)
}

func (c *controller) Install(plan *drive.Plan) error {
	return c.relay.Install(plan, c.lifecycle.State() == rcl.Unconfigured)
}

func (c *controller) Took(policy *core.Policy, source string) {
	c.Infof("took the policy from %s", source)
	for _, warning := range policy.Warnings() {
		c.Note(warning)
	}
	c.Loop.Post(debug.FreeOSMemory) // The old policy's, which would otherwise be kept for a long time.
}

func (c *controller) hearPolicy(m *msg.Policy, _ rcl.Arrival) {
	file := m.Data
	m.Data = nil // The policy keeps the bytes.
	if err := c.loader.Offer(file, c.Values()); err != nil {
		c.Errorf("%v", err)
	}
	c.activateIfArmed()
}

func (c *controller) Adopt(values param.Values, changed []string) error {
	err := c.loader.Adopt(values, changed)
	if err == nil {
		c.activateIfArmed()
	}
	return err
}

func (c *controller) transition(name string) error {
	c.armed = false // Whoever manages the node has taken over.
	switch name {
	case rcl.Activate:
		if err := c.relay.Activate(); err != nil {
			return err
		}
	case rcl.Deactivate, rcl.Shutdown:
		c.halt()
	}
	c.Infof("lifecycle: %s", name)
	return nil
}

func (c *controller) activateIfArmed() {
	if c.armed && c.loader.Ready() {
		c.Check(c.lifecycle.Trigger(rcl.Activate))
	}
}

// tripped brings the lifecycle in line with a drive that has stopped itself.
func (c *controller) tripped() {
	c.Loop.Post(func() {
		if c.lifecycle.State() == rcl.Active {
			c.Check(c.lifecycle.Trigger(rcl.Deactivate))
		}
	})
}

func (c *controller) Diagnose(r *node.Report) {
	s := c.relay.Status(c.Clock.Now())
	r.Say(s.Level, "%s", s.Text)
	if c.loader.Refusal != "" {
		r.Say(msg.Error, "%s", c.loader.Refusal)
	}
	active := c.lifecycle.State() == rcl.Active
	if c.armed {
		c.Complain(s.Text)
	} else if active && s.Age == wiring.Never {
		c.Complain(s.Text + " on " + c.states.Topic())
	}
	rivals := c.output.rivals()
	if active && rivals != "" {
		r.Warn(rivals)
		c.Complain(rivals)
	}
	policy, source := c.loader.Policy()
	r.Add("lifecycle", c.lifecycle.State())
	r.Add("policy", source)
	r.Add("subscribers", c.output.subscribers())
	s.Values(r.Add)
	if s.State != nil && policy != nil {
		r.Add("value", policy.Value(s.State))
	}
}

func (c *controller) Stop() {
	c.halt()
	c.listeners.close()
	time.Sleep(linger)
	_ = c.lifecycle.Trigger(rcl.Shutdown) // It fails only if the node has been shut down already.
}
