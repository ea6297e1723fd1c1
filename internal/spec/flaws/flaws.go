// Package flaws describes how real sensors and actuators differ from ideal ones, and simulates them.
//
//	command ─▶ delay ─▶ dead band ─▶ lag ─▶ system ─▶ lag ─▶ noise ─▶ rounding ─▶ reading
package flaws

import (
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/internal/spec/problem"
)

// Set has a Sensor for each state, and an Actuator for each input. A nil Set is a rig without flaws.
type Set struct {
	Sensors   []Sensor   `json:"sensors"`
	Actuators []Actuator `json:"actuators"`
}

// Sensor is how a reading differs from its state. The zero value is exact.
type Sensor struct {
	Resolution float64 `json:"resolution,omitempty"` // one count
	Lag        float64 `json:"lag,omitempty"`        // seconds
	Noise      float64 `json:"noise,omitempty"`      // a standard deviation, apart from rounding
	Absent     bool    `json:"absent,omitempty"`
	// A Differenced speed is the filtered change in the readings of the state Position, so it tells nothing
	// that they do not. Its Lag includes the half period by which a difference is late.
	Differenced bool `json:"differenced,omitempty"`
	Position    int  `json:"position,omitempty"`
}

// Variance is that of a reading's error. Rounding to a count q adds q²/12.
func (s Sensor) Variance() float64 { return s.Noise*s.Noise + s.Resolution*s.Resolution/12 }

// Actuator is how an effect differs from its command. The zero value is exact.
type Actuator struct {
	Delay    float64  `json:"delay,omitempty"` // seconds
	Lag      float64  `json:"lag,omitempty"`   // seconds
	DeadBand float64  `json:"dead_band,omitempty"`
	Friction Friction `json:"friction,omitzero"`
}

// Friction is the dry friction of the joint that an input drives: it takes Size·tanh(v/Width) from the input.
// A regulator designed on so steep a slope would be wrong at any real speed. So the policy's model holds
// only Planned, which is flat at rest, and the controller cancels the difference.
type Friction struct {
	State int     `json:"state"` // v
	Size  float64 `json:"size"`  // in the input's unit; negative if a positive input lowers v
	Width float64 `json:"width"`
	Blend float64 `json:"blend"` // the speed over which Planned sets in
}

// Planned returns Size·(2 tanh(v/2b) − tanh(v/b)), where b is Blend.
func (f Friction) Planned(v float64) float64 {
	t := math.Tanh(v / (2 * f.Blend))
	return f.Size * 2 * t * t * t / (1 + t*t)
}

// None returns a set in which everything is exact.
func None(spec *problem.Spec) *Set {
	return &Set{make([]Sensor, len(spec.States)), make([]Actuator, len(spec.Inputs))}
}

// Stated returns the flaws that a problem gives, or nil.
func Stated(spec *problem.Spec) *Set {
	s := None(spec)
	for i, state := range spec.States {
		s.Sensors[i] = Sensor{
			Resolution: state.Resolution, Lag: state.Lag, Noise: state.SensorNoise, Absent: !state.Measured,
		}
	}
	for j, input := range spec.Inputs {
		s.Actuators[j] = Actuator{Delay: input.Delay, Lag: input.Lag, DeadBand: input.DeadBand}
	}
	return s.OrNil()
}

// OrNil returns nil if everything is exact.
func (s *Set) OrNil() *Set {
	if slices.ContainsFunc(s.Sensors, func(o Sensor) bool { return o != Sensor{} }) ||
		slices.ContainsFunc(s.Actuators, func(o Actuator) bool { return o != Actuator{} }) {
		return s
	}
	return nil
}

// Clone returns a copy that may be changed. It is never nil.
func (s *Set) Clone(spec *problem.Spec) *Set {
	if s == nil {
		return None(spec)
	}
	return &Set{slices.Clone(s.Sensors), slices.Clone(s.Actuators)}
}

// Check reports whether a set that was read from a file fits its problem.
func (s *Set) Check(spec *problem.Spec) error {
	if s == nil {
		return nil
	}
	isState := func(i int) bool { return i >= 0 && i < len(spec.States) }
	isDelay := func(seconds float64) bool { return seconds >= 0 && seconds/spec.Period <= problem.MaxDelayPeriods }
	valid := len(s.Sensors) == len(spec.States) && len(s.Actuators) == len(spec.Inputs)
	for _, o := range s.Sensors {
		valid = valid && min(o.Resolution, o.Noise) >= 0 && isDelay(o.Lag) && isState(o.Position)
	}
	for _, o := range s.Actuators {
		f := o.Friction
		valid = valid && isDelay(o.Delay) && isDelay(o.Lag) && o.DeadBand >= 0 &&
			isState(f.State) && (f.Size == 0 || min(f.Width, f.Blend) > 0)
	}
	if !valid {
		return errors.New("the sensors and actuators do not match the problem")
	}
	return nil
}

// Behind returns the problem as a solver should see it: its inputs are effects, which a dead band makes smaller.
func (s *Set) Behind(spec *problem.Spec) *problem.Spec {
	if s == nil || !slices.ContainsFunc(s.Actuators, func(a Actuator) bool { return a.DeadBand > 0 }) {
		return spec
	}
	limits := make([]problem.Interval, len(s.Actuators))
	for j, input := range spec.AsWritten().Inputs {
		a := s.Actuators[j]
		limits[j] = problem.Interval{Low: a.Effect(input.Limits.Low), High: a.Effect(input.Limits.High)}
	}
	return spec.WithInputLimits(limits)
}

// Effect returns what the dead band leaves of a command.
func (a Actuator) Effect(command float64) float64 {
	return command - max(-a.DeadBand, min(a.DeadBand, command))
}

// Follow returns the weights of a first-order lag over one step, exact for a signal that is straight in between:
// z⁺ = keep·z + before·x + after·x⁺.
func Follow(lag, step float64) (keep, before, after float64) {
	if lag <= 0 {
		return 0, 0, 1
	}
	gone := -math.Expm1(-step / lag)
	after = 1 - gone*lag/step
	return 1 - gone, gone - after, after
}
