// Package record pairs a running robot's states with the inputs that it was given.
package record

import (
	"fmt"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/problem"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/nodes/internal/joints"
)

// Sink takes a state, and the input that was held from then until the next row.
type Sink func(stamp time.Duration, x, u []float64)

// stale is the age beyond which a joint's last report does not belong in a row.
const stale = 100 * time.Millisecond

// Recorder writes the row of each state once the next has come, and with it
// the input that acted in between. One goroutine may use it.
type Recorder struct {
	layout       *joints.Layout
	merger       *joints.Merger
	sink         Sink
	complain     func(string)
	fromCommands bool

	commands   []command // that no state has followed yet
	x, u       []float64
	stamp      time.Duration
	hasX, hasU bool
}

type command struct {
	values   []float64
	received time.Time
}

// New returns a recorder that takes inputs from commands, or else from the joint states' own efforts.
func New(spec *problem.Spec, layout *joints.Layout, fromCommands bool, sink Sink, complain func(string)) *Recorder {
	merger := joints.NewMerger(layout, complain)
	merger.ForgoVelocities() // The log's reader estimates them.
	if !fromCommands {
		merger.NeedEfforts(layout)
	}
	return &Recorder{
		layout: layout, merger: merger, sink: sink, complain: complain, fromCommands: fromCommands,
		x: make([]float64, len(spec.States)), u: make([]float64, len(spec.Inputs)),
	}
}

// maxCommands bounds those kept while no joint states come.
const maxCommands = 4096

// Command takes a command. It may be handed over before states that were received earlier.
func (r *Recorder) Command(values []float64, received time.Time) {
	r.commands = append(r.commands[max(0, len(r.commands)-maxCommands):], command{slices.Clone(values), received})
}

// State takes a joint state.
func (r *Recorder) State(h joints.Heard, received time.Time) {
	if !r.merger.Add(h, 0) {
		return
	}
	stamp := h.Header.Stamp.Duration()
	if h.Header.Stamp == (msg.Time{}) {
		stamp = time.Duration(received.UnixNano())
	}
	if r.hasX && stamp == r.stamp { // The simulation is paused.
		return
	}
	if joint, age := r.merger.Oldest(h.At); age > stale {
		r.complain(fmt.Sprintf("not recording: joint %q is no longer reported", joint))
		r.hasX = false
		return
	}
	r.updateInput(received)
	if r.hasX && r.hasU {
		r.sink(r.stamp, r.x, r.u)
	}
	r.merger.State(r.x, r.layout)
	r.stamp, r.hasX = stamp, true
}

func (r *Recorder) updateInput(until time.Time) {
	if !r.fromCommands {
		r.merger.Inputs(r.u, r.layout)
		r.hasU = true
		return
	}
	for len(r.commands) > 0 && !r.commands[0].received.After(until) {
		err := r.layout.Gather(r.u, r.commands[0].values)
		if r.hasU, r.commands = err == nil, r.commands[1:]; err != nil {
			r.complain("not recording: " + err.Error())
		}
	}
	if r.hasX && !r.hasU {
		r.complain("not recording until a command is heard; set effort_from to joint_states to use the efforts that the robot reports")
	}
}
