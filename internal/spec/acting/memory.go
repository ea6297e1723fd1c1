package acting

import "slices"

// Memory is an estimator's knowledge, in terms that one for another policy can take over.
type Memory struct {
	Coordinates []Coordinate
	Covariance  []float64 // of the coordinates, row-major
	Inputs      []History
	Period      float64 // between the commands of a history
}

// Coordinate is one number that is estimated.
type Coordinate struct {
	Label
	Value float64
}

// Label says what a coordinate is. Index is that of an input for an InputOffset, and otherwise that of a state.
type Label struct {
	Kind  Kind
	Index int
}

// Kind is a kind of coordinate.
type Kind int

// The kinds of coordinate.
const (
	State       Kind = iota
	LaggedState      // as a slow sensor has it
	InputOffset
	SensorZero
	Disturbance
)

// History is what an input has been sent.
type History struct {
	Commands []float64 // the newest first
	Waiting  int       // of those, held back for a slower input
	Effect   float64   // the output of its lag
}

// Move says what becomes of a state or an input: it is Sign·old + Shift, at an Index, or nothing if that is negative.
type Move struct {
	Index       int
	Sign, Shift float64
}

// Moved returns the memory in other states and inputs, as after a change of calibration or of their order.
// Inputs keep their places.
func (m *Memory) Moved(states, inputs []Move) *Memory {
	moved := &Memory{Coordinates: slices.Clone(m.Coordinates), Covariance: slices.Clone(m.Covariance), Period: m.Period}
	size := len(m.Coordinates)
	for k := range moved.Coordinates {
		c, moves := &moved.Coordinates[k], states
		if c.Kind == InputOffset {
			moves = inputs
		}
		move := moves[c.Index]
		c.Index, c.Value = move.Index, move.Sign*c.Value
		if c.Kind == State || c.Kind == LaggedState {
			c.Value += move.Shift
		}
		for other := range size {
			moved.Covariance[k*size+other] *= move.Sign
			moved.Covariance[other*size+k] *= move.Sign
		}
	}
	for j, h := range m.Inputs {
		h.Commands, h.Effect = slices.Clone(h.Commands), inputs[j].Sign*h.Effect
		for age := range h.Commands {
			h.Commands[age] *= inputs[j].Sign
		}
		moved.Inputs = append(moved.Inputs, h)
	}
	return moved
}

// Find returns the place of a coordinate, or -1.
func (m *Memory) Find(label Label) int {
	return slices.IndexFunc(m.Coordinates, func(c Coordinate) bool { return c.Label == label })
}
