// Package mujoco binds the MuJoCo physics engine. Without the build tag mujoco, it only says how to get it.
package mujoco

import "errors"

// ErrAbsent is returned by a build that has no MuJoCo.
var ErrAbsent = errors.New("this khjb was built without MuJoCo: run `make build` in its source folder, which fetches MuJoCo, and use bin/khjb")

// A Touch is a pair of shapes in contact.
type Touch struct {
	Shapes [2]int    // by MuJoCo's numbers
	Bodies [2]int    // in the robot's model, or robot.World
	Names  [2]string // of the shapes where they have one, or else of the bodies
}
