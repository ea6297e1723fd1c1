package joints

import (
	"math"
	"slices"

	"github.com/khjb/khjb/internal/ros/msg"
)

// Report writes a state and its input as the robot would report them. What the problem lacks is NaN.
func (l *Layout) Report(state *msg.JointState, x, u []float64) {
	if state.Name == nil {
		state.Name = namesOf(slices.Concat(l.states, l.inputs))
		for f := range fields {
			*f.of(state) = slices.Repeat([]float64{math.NaN()}, len(state.Name))
		}
	}
	write := func(channels []channel, values []float64) {
		for i, c := range channels {
			(*c.field.of(state))[slices.Index(state.Name, c.joint)] = c.offset + c.sign*values[i]
		}
	}
	write(l.states, x)
	write(l.inputs, u)
}
