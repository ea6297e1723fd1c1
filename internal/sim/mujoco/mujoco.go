// Package mujoco binds the MuJoCo physics engine. Without the build tag mujoco, it only says how to get it.
package mujoco

import (
	"errors"

	"gonum.org/v1/gonum/spatial/r1"
)

// ErrAbsent is returned by a build that has no MuJoCo.
var ErrAbsent = errors.New("this khjb was built without MuJoCo: run `make build` in its source folder, which fetches MuJoCo, and use bin/khjb")

// A Touch is a pair of shapes in contact.
type Touch struct {
	Shapes [2]int    // by MuJoCo's numbers
	Bodies [2]int    // in the robot's model, or robot.World
	Names  [2]string // of the shapes where they have one, or else of the bodies
}

// A Setup says how a Run is to move a robot. Joints are named by their bodies in the robot's model.
type Setup struct {
	Home   []float64 // the position of every joint, which those that do not move keep
	Moving []int
	Motors []Motor // for the first of Moving, which are the commanded joints

	Period  float64 // seconds
	Span    float64 // Period, or a whole part of it. It is cut into equal steps, none longer than the file's own.
	Contact bool    // Shapes collide, by the file's rules.
}

// A Motor is how a commanded joint gets its effort.
type Motor struct {
	Input  string      // what a message calls it; empty if its effort is always 0
	Limits r1.Interval // of the effort, if the file has no actuator to give it
	// The seconds of its actuator's delay and lag that the effort has been through before a Run is given it.
	Delayed, Lagged float64
}
