// Package wiring says where on a robot a problem's states and inputs are, and keeps the joints' latest readings.
package wiring

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/base/suggest"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Quantity is something that a joint reports or takes.
type Quantity int

// The quantities, and their count.
const (
	Position Quantity = iota
	Velocity
	Effort
	Quantities
)

func (q Quantity) String() string { return [Quantities]string{"position", "velocity", "effort"}[q] }

// Channel is one number that a robot reports or takes: robot = Offset + Sign·model.
type Channel struct {
	Joint        string
	Quantity     Quantity
	Offset, Sign float64
	Absent       bool // No sensor reports it.
}

// Robot is how a robot differs from its problem. The zero value does not.
type Robot struct {
	Commanded      []string           // the joints of a command, or none for those of the inputs
	Offsets, Signs map[string]float64 // by joint
}

// Layout is a problem on a robot. A state with no joint is the position of a joint
// of its own name, and an input with none is the effort of one. A Layout is immutable.
type Layout struct {
	// Commanded lists the joints of a command.
	Commanded      []string
	States, Inputs []Channel
	slots          []int // of each input, in a command
}

// NewLayout fits a problem to a robot. After an error only the channels can be used.
func NewLayout(spec *problem.Spec, robot Robot) (*Layout, error) {
	l := &Layout{Commanded: robot.Commanded}
	for _, state := range spec.States {
		joint := cmp.Or(state.Joint, state.Name)
		c := Channel{joint, Position, robot.Offsets[joint], cmp.Or(robot.Signs[joint], 1), !state.Measured}
		if state.Of == problem.Velocity {
			c.Quantity, c.Offset = Velocity, 0
		}
		l.States = append(l.States, c)
	}
	for _, input := range spec.Inputs {
		joint := cmp.Or(input.Joint, input.Name)
		l.Inputs = append(l.Inputs, Channel{joint, Effort, 0, cmp.Or(robot.Signs[joint], 1), false})
	}
	if len(l.Commanded) == 0 {
		l.Commanded = l.Driven()
	}
	return l, cmp.Or(l.checkDistinct(), l.findSlots(), l.checkCalibrated(robot.Offsets), l.checkCalibrated(robot.Signs))
}

// List writes names or numbers as a parameter file has them.
func List[T string | float64](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = fmt.Sprintf("%#v", item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func (c Channel) same(other Channel) bool {
	return c.Joint == other.Joint && c.Quantity == other.Quantity
}

func (l *Layout) checkDistinct() error {
	all := slices.Concat(l.States, l.Inputs)
	for i, c := range all {
		if slices.ContainsFunc(all[:i], c.same) {
			return fmt.Errorf("the %v of joint %q stands for two things; give each state and input a joint of its own", c.Quantity, c.Joint)
		}
	}
	return nil
}

func (l *Layout) findSlots() error {
	for i, joint := range l.Commanded {
		if slices.Contains(l.Commanded[:i], joint) {
			return fmt.Errorf("joints is %s; it must name %q only once", List(l.Commanded), joint)
		}
	}
	for _, input := range l.Inputs {
		slot := slices.Index(l.Commanded, input.Joint)
		if slot < 0 {
			return fmt.Errorf("joints is %s; it must include %q, which the problem drives", List(l.Commanded), input.Joint)
		}
		l.slots = append(l.slots, slot)
	}
	return nil
}

// checkCalibrated refuses a joint that nothing uses: a misspelt one would leave the real one uncalibrated.
func (l *Layout) checkCalibrated(calibrated map[string]float64) error {
	known := slices.Concat(JointsOf(l.States), l.Commanded)
	slices.Sort(known)
	for _, joint := range slices.Sorted(maps.Keys(calibrated)) {
		if !slices.Contains(known, joint) {
			return fmt.Errorf("calibration.%s: there is no such joint; %s", joint, suggest.Hint(joint, slices.Compact(known)))
		}
	}
	return nil
}

// JointsOf lists the joints of some channels, each once.
func JointsOf(channels []Channel) (names []string) {
	for _, c := range channels {
		if !slices.Contains(names, c.Joint) {
			names = append(names, c.Joint)
		}
	}
	return names
}

// Driven lists the joint of each input.
func (l *Layout) Driven() []string { return JointsOf(l.Inputs) }

// Wiring describes what is read and driven. Layouts that agree on it can take over from each other.
func (l *Layout) Wiring() string {
	var read []string
	for _, c := range l.States {
		if !c.Absent {
			read = append(read, fmt.Sprintf("%q %v", c.Joint, c.Quantity))
		}
	}
	slices.Sort(read)
	return fmt.Sprintf("reads %s and drives %s", strings.Join(read, ", "), List(l.Driven()))
}

// Calibrate turns the robot's values of some channels into the model's, in place. Angles are left to wind.
func Calibrate(values []float64, channels []Channel) {
	for i, c := range channels {
		values[i] = c.Sign * (values[i] - c.Offset)
	}
}

// Moves says where the model's values of some channels go under other channels of the same robot.
func Moves(from, to []Channel) []acting.Move {
	moves := make([]acting.Move, len(from))
	for i, old := range from {
		moves[i].Index = slices.IndexFunc(to, old.same)
		if moves[i].Index >= 0 {
			c := to[moves[i].Index]
			moves[i].Sign, moves[i].Shift = c.Sign*old.Sign, c.Sign*(old.Offset-c.Offset)
		}
	}
	return moves
}

// Flip turns the model's inputs into the robot's efforts, in place, or back again.
func (l *Layout) Flip(u []float64) {
	for j, input := range l.Inputs {
		u[j] *= input.Sign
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
		return fmt.Errorf("a command has %d values; it must have one for each of %s", len(command), List(l.Commanded))
	}
	for j, slot := range l.slots {
		if !isFinite(command[slot]) {
			return fmt.Errorf("the command for joint %q is %v", l.Inputs[j].Joint, command[slot])
		}
	}
	for j, slot := range l.slots {
		u[j] = l.Inputs[j].Sign * command[slot]
	}
	return nil
}
