//go:build mujoco

package mujoco

const (
	// heldInertia is a rotor so heavy that no effort turns it, to double precision. It holds a joint exactly,
	// where an equality constraint would be soft.
	heldInertia = 1e18

	maxSteps = 10_000 // of the file's own, in a period; More would take minutes for each run.

	negligibleMoment = 1e-9 // rounding, in a moment arm in metres or a gear ratio
	maxSweeps        = 200  // of sharing out efforts; Actuators with a joint each, or at right angles, need one.
	strayEffort      = 1e-3 // the share of an input that may reach another joint
)

// momentShifts, in rad or m, are where an actuator's leverage is measured. They share no symmetry, and end at none.
var momentShifts = []float64{0.37, -0.81, 0}
