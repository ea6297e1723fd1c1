// Package joints translates between joint states and a problem's states and inputs.
package joints

import (
	"math"
	"slices"

	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
)

var (
	order = param.Declare("joints", []string{},
		"The joints of a command, in order. Those that the problem does not drive get zero. Empty means the problem's inputs.")
	offset = param.Declare("calibration.*.offset", 0.0, "What the robot reads where the model's joint is at zero.")
	sign   = param.Declare("calibration.*.sign", 1.0,
		"-1 if the robot's joint turns the other way from the model's. It applies to efforts too.").OneOf(-1, 1)

	// Parameters are those that RobotOf reads.
	Parameters = []param.Declared{order, offset, sign}
	// ReadOnlyParameters are the same, for a node that reads them once.
	ReadOnlyParameters = []param.Declared{order.ReadOnly(), offset.ReadOnly(), sign.ReadOnly()}
)

// RobotOf returns the robot that the parameters describe.
func RobotOf(values param.Values) wiring.Robot {
	return wiring.Robot{Commanded: order.In(values), Offsets: offset.Members(values), Signs: sign.Members(values)}
}

func arrayOf(state *msg.JointState, q wiring.Quantity) *[]float64 {
	return [wiring.Quantities]*[]float64{&state.Position, &state.Velocity, &state.Effort}[q]
}

// Report writes a state and its input as the robot would report them. What the problem lacks is NaN.
func Report(state *msg.JointState, l *wiring.Layout, x, u []float64) {
	if state.Name == nil {
		state.Name = wiring.JointsOf(slices.Concat(l.States, l.Inputs))
		for q := range wiring.Quantities {
			*arrayOf(state, q) = slices.Repeat([]float64{math.NaN()}, len(state.Name))
		}
	}
	write := func(channels []wiring.Channel, values []float64) {
		for i, c := range channels {
			(*arrayOf(state, c.Quantity))[slices.Index(state.Name, c.Joint)] = c.Offset + c.Sign*values[i]
		}
	}
	write(l.States, x)
	write(l.Inputs, u)
}
