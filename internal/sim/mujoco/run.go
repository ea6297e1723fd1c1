//go:build mujoco

package mujoco

// #include "guard.h"
import "C"

import (
	"errors"
	"math"
	"slices"
)

// A Run is a model that steps as MuJoCo itself steps it: with its stops, dry friction, actuators and integrator.
// One goroutine may use it at a time.
type Run struct {
	Scene
	Setup
	steps int // in a period

	drives           []drive
	changing         bool   // The drives depend on the state.
	direct           []bool // The joint has no drive, so its effort is applied as it is.
	residual, moment []float64
}

// NewRun copies a scene that has not been given to Free. Any goroutine may call it.
func (s *Scene) NewRun(setup Setup) (*Run, error) {
	r := &Run{Scene: Scene{jointOf: s.jointOf, actuators: s.actuators}, Setup: setup}
	var model *C.mjModel
	var data *C.mjData
	copied := C.khjb_copy(s.model, &model, &data, &r.failure)
	r.model, r.data = model, data
	if !copied {
		return nil, errors.Join(r.fault(), r.Close())
	}
	if err := r.prepare(); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Run) prepare() error {
	m := r.model
	r.locate(r.Home, r.Moving)
	for dof := range int(m.nv) {
		if at(m.jnt_type, int(at(m.dof_jntid, dof))) != C.mjJNT_FREE && !slices.Contains(r.dof, dof) {
			// The constants that size the constraints' softness stay those of the file.
			*element(m.dof_armature, dof), *element(m.dof_M0, dof) = heldInertia, heldInertia
		}
	}
	m.opt.disableflags |= C.mjDSBL_SENSOR | C.mjDSBL_AUTORESET
	if !r.Contact {
		m.opt.disableflags |= C.mjDSBL_CONTACT
	}
	r.connect()
	steps, err := r.stepsIn(r.Span)
	m.opt.timestep, r.steps = C.mjtNum(r.Span/float64(steps)), steps*int(math.Round(r.Period/r.Span))
	return errors.Join(err, r.checkDrives())
}

// Reset forgets the last run: its time, its actuators' memories and its solver's warm start.
func (r *Run) Reset() error {
	err := r.compute(C.RESET)
	copy(floats(r.data.qpos, r.model.nq), r.home)
	return err
}

// Advance moves the free joints on by a period, under an effort on each commanded one.
func (r *Run) Advance(position, velocity, effort []float64) error {
	qpos, qvel := floats(r.data.qpos, r.model.nq), floats(r.data.qvel, r.model.nv)
	for i, dof := range r.dof {
		qpos[r.pos[i]], qvel[dof] = position[i], velocity[i]
	}
	for step := 0; step < r.steps && !r.diverged(); step++ {
		if step == 0 || r.changing {
			if err := r.command(effort); err != nil {
				return err
			}
		}
		if err := r.compute(C.STEP); err != nil && !r.diverged() {
			return err
		}
	}
	for i, dof := range r.dof {
		position[i], velocity[i] = qpos[r.pos[i]], qvel[dof]
		if r.diverged() {
			position[i], velocity[i] = math.NaN(), math.NaN()
		}
	}
	return nil
}

func (r *Run) diverged() bool {
	warnings := &r.data.warning
	return warnings[C.mjWARN_BADQPOS].number+warnings[C.mjWARN_BADQVEL].number+warnings[C.mjWARN_BADQACC].number > 0
}
