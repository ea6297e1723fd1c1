// Package joints translates between a problem's states and inputs and a robot's joints.
package joints

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/base/suggest"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/spec/problem"
)

var (
	order = param.Declare("joints", []string{},
		"The joints of a command, in order. Those that the problem does not drive get zero. Empty means the problem's inputs.")
	offset = param.Declare("calibration.*.offset", 0.0, "What the robot reads where the model's joint is at zero.")
	sign   = param.Declare("calibration.*.sign", 1.0,
		"-1 if the robot's joint turns the other way from the model's. It applies to efforts too.").OneOf(-1, 1)

	// Parameters are those that NewLayout reads.
	Parameters = []param.Declared{order, offset, sign}
	// ReadOnlyParameters are the same, for a node that reads them once.
	ReadOnlyParameters = []param.Declared{order.ReadOnly(), offset.ReadOnly(), sign.ReadOnly()}
)

// field is one of the arrays of a JointState.
type field int

const (
	position field = iota
	velocity
	effort
	fields
)

func (f field) String() string { return [fields]string{"position", "velocity", "effort"}[f] }

func (f field) of(state *msg.JointState) *[]float64 {
	return [fields]*[]float64{&state.Position, &state.Velocity, &state.Effort}[f]
}

// channel is one number that a robot reports: robot = offset + sign·model.
type channel struct {
	joint        string
	field        field
	offset, sign float64
	absent       bool // No sensor reports it.
}

// Layout says where on a robot a problem's states and inputs are. A state
// with no joint is the position of a joint of its own name, and an input with
// none is the effort of one. A Layout is immutable.
type Layout struct {
	// Commanded lists the joints of a command.
	Commanded      []string
	states, inputs []channel
	slots          []int // of each input, in a command
}

// OfState returns the joint that reports a state, and whether that is its "position" or its "velocity".
func OfState(s *problem.State) (joint, quantity string) {
	return cmp.Or(s.Joint, s.Name), cmp.Or(s.Of, problem.Position)
}

// OfInput returns the joint whose effort an input is.
func OfInput(in *problem.Input) string { return cmp.Or(in.Joint, in.Name) }

// DefaultLayout is that of a robot which is exactly as the problem has it.
func DefaultLayout(spec *problem.Spec) (*Layout, error) {
	return NewLayout(spec, param.NewTable(Parameters...).Values())
}

// NewLayout fits a problem to the robot that the parameters describe.
func NewLayout(spec *problem.Spec, values param.Values) (*Layout, error) {
	offsets, signs := offset.Members(values), sign.Members(values)
	l := &Layout{Commanded: order.In(values)}
	for _, state := range spec.States {
		joint, _ := OfState(&state)
		c := channel{joint, position, offsets[joint], cmp.Or(signs[joint], 1), !state.Measured}
		if state.Of == problem.Velocity {
			c.field, c.offset = velocity, 0
		}
		l.states = append(l.states, c)
	}
	for _, input := range spec.Inputs {
		joint := OfInput(&input)
		l.inputs = append(l.inputs, channel{joint, effort, 0, cmp.Or(signs[joint], 1), false})
	}
	if len(l.Commanded) == 0 {
		l.Commanded = l.Driven()
	}
	return l, cmp.Or(l.checkDistinct(), l.findSlots(), l.checkCalibrated(offsets), l.checkCalibrated(signs))
}

func (l *Layout) checkDistinct() error {
	all := slices.Concat(l.states, l.inputs)
	for i, c := range all {
		if slices.ContainsFunc(all[:i], func(o channel) bool { return o.joint == c.joint && o.field == c.field }) {
			return fmt.Errorf("the %v of joint %q stands for two things; give each state and input a joint of its own", c.field, c.joint)
		}
	}
	return nil
}

func (l *Layout) findSlots() error {
	for i, joint := range l.Commanded {
		if slices.Contains(l.Commanded[:i], joint) {
			return fmt.Errorf("joints is %s; it must name %q only once", param.Format(l.Commanded), joint)
		}
	}
	for _, input := range l.inputs {
		slot := slices.Index(l.Commanded, input.joint)
		if slot < 0 {
			return fmt.Errorf("joints is %s; it must include %q, which the problem drives", param.Format(l.Commanded), input.joint)
		}
		l.slots = append(l.slots, slot)
	}
	return nil
}

// checkCalibrated refuses a joint that nothing uses: a misspelt one would leave the real one uncalibrated.
func (l *Layout) checkCalibrated(calibrated map[string]float64) error {
	known := slices.Concat(namesOf(l.states), l.Commanded)
	slices.Sort(known)
	for _, joint := range slices.Sorted(maps.Keys(calibrated)) {
		if !slices.Contains(known, joint) {
			return fmt.Errorf("calibration.%s: there is no such joint; %s", joint, suggest.Hint(joint, slices.Compact(known)))
		}
	}
	return nil
}

func namesOf(channels []channel) (names []string) {
	for _, c := range channels {
		if !slices.Contains(names, c.joint) {
			names = append(names, c.joint)
		}
	}
	return names
}

// Driven lists the joint of each input.
func (l *Layout) Driven() []string { return namesOf(l.inputs) }

// Wiring describes what is read and driven. Layouts that agree on it can take over from each other.
func (l *Layout) Wiring() string {
	var read []string
	for _, c := range l.states {
		if !c.absent {
			read = append(read, fmt.Sprintf("%q %v", c.joint, c.field))
		}
	}
	slices.Sort(read)
	return fmt.Sprintf("reads %s and drives %s", strings.Join(read, ", "), param.Format(l.Driven()))
}

// Flip turns the model's inputs into the robot's efforts, in place, or back again.
func (l *Layout) Flip(u []float64) {
	for j, input := range l.inputs {
		u[j] *= input.sign
	}
}

// Spread fills a command with one effort for each input.
func (l *Layout) Spread(command, efforts []float64) {
	clear(command)
	for j, slot := range l.slots {
		command[slot] = efforts[j]
	}
}

// Gather reads the model's inputs from a command.
func (l *Layout) Gather(u, command []float64) error {
	if len(command) != len(l.Commanded) {
		return fmt.Errorf("a command has %d values; it must have one for each of %s", len(command), param.Format(l.Commanded))
	}
	for j, slot := range l.slots {
		if !isFinite(command[slot]) {
			return fmt.Errorf("the command for joint %q is %v", l.inputs[j].joint, command[slot])
		}
	}
	for j, slot := range l.slots {
		u[j] = l.inputs[j].sign * command[slot]
	}
	return nil
}
