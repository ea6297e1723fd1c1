// Package record pairs a running robot's states with the inputs that it was given.
package record

import (
	"fmt"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/msg"
)

// Sink takes a state, and the input that was held from then until the next row.
type Sink func(stamp time.Duration, x, u []float64)

// stale is the age beyond which a joint's last report does not belong in a row.
const stale = 100 * time.Millisecond

// Recorder writes the row of each state once the next has come, and with it
// the input that acted in between. One goroutine may use it.
type Recorder struct {
	layout       *wiring.Layout
	merger       *joints.Merger
	sink         Sink
	complain     func(string)
	fromCommands bool
	timeline     clock.Timeline

	commands, states []event   // that have not been flushed
	last             event     // the state whose row is next
	u                []float64 // nil while it is not known
}

// event is a command, or a state with the efforts that came with it.
type event struct {
	clock.Trip
	stamp          time.Duration
	values, inputs []float64
}

// New returns a recorder that takes inputs from commands, or else from the joint states' own efforts.
func New(layout *wiring.Layout, fromCommands bool, sink Sink, complain func(string)) *Recorder {
	channels := layout.States
	if !fromCommands {
		channels = slices.Concat(channels, layout.Inputs)
	}
	merger := joints.NewMerger(channels, complain)
	merger.ForgoVelocities() // The log's reader estimates them.
	return &Recorder{
		layout: layout, merger: merger, sink: sink, complain: complain, fromCommands: fromCommands,
		timeline: clock.Timeline{},
	}
}

// Command takes a command. Only the times say which states it came between.
func (r *Recorder) Command(values []float64, trip clock.Trip) {
	r.timeline.Note(trip)
	r.commands = append(r.commands, event{Trip: trip, values: slices.Clone(values)})
}

// State takes a joint state.
func (r *Recorder) State(h joints.Heard, trip clock.Trip) {
	r.timeline.Note(trip)
	if !r.merger.Add(h, joints.Tempo{}) {
		return
	}
	state := event{Trip: trip, stamp: h.Header.Stamp.Duration()}
	if h.Header.Stamp == (msg.Time{}) {
		state.stamp = time.Duration(trip.Sent.UnixNano())
	}
	if joint, age := r.merger.Oldest(h.At); age > stale {
		r.complain(fmt.Sprintf("not recording: joint %q is no longer reported", joint))
	} else {
		state.values = r.merger.Fill(nil, r.layout.States)
		wiring.Calibrate(state.values, r.layout.States)
		if !r.fromCommands {
			state.inputs = r.merger.Fill(nil, r.layout.Inputs)
			wiring.Calibrate(state.inputs, r.layout.Inputs)
		}
	}
	r.states = append(r.states, state)
}

// Flush writes the rows up to a time. Every message sent before then must have been handed over.
func (r *Recorder) Flush(until time.Time) {
	for ; len(r.states) > 0 && r.timeline.Place(r.states[0].Trip).Before(until); r.states = r.states[1:] {
		state := r.states[0]
		if state.stamp == r.last.stamp { // The simulation is paused.
			continue
		}
		r.apply(r.timeline.Place(state.Trip))
		if !r.fromCommands {
			r.u = state.inputs
		}
		switch {
		case r.last.values == nil || state.values == nil:
		case r.u == nil:
			r.complain("not recording until a command is heard; set effort_from to joint_states to use the efforts that the robot reports")
		default:
			r.sink(r.last.stamp, r.last.values, r.u)
		}
		r.last = state
	}
	r.apply(until)
}

// apply follows the commands up to a time.
func (r *Recorder) apply(until time.Time) {
	for ; len(r.commands) > 0 && r.timeline.Place(r.commands[0].Trip).Before(until); r.commands = r.commands[1:] {
		r.u = make([]float64, len(r.layout.Inputs))
		if err := r.layout.Gather(r.u, r.commands[0].values); err != nil {
			r.u = nil
			r.complain("not recording: " + err.Error())
		}
	}
}
