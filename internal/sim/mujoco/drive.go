//go:build mujoco

package mujoco

// #include "guard.h"
import "C"

import (
	"fmt"
	"math"
	"slices"

	gofloats "gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/robot"
)

// A drive is an actuator that acts on the commanded joints, as it stands at one state.
type drive struct {
	*actuator
	arms              []float64 // its moment on each of those joints
	gain, bias, force float64
	limits            r1.Interval // of its force
}

// connect finds the actuators of the commanded joints. It switches off those whose law cannot be inverted.
func (r *Run) connect() {
	m := r.model
	r.direct, r.residual = slices.Repeat([]bool{true}, len(r.Motors)), make([]float64, len(r.Motors))
	r.moment = make([]float64, m.nv)
	for i := range r.actuators {
		d := drive{actuator: &r.actuators[i], arms: make([]float64, len(r.Motors))}
		r.aim(&d, d.moment, 0, 0)
		if gofloats.Norm(d.arms, 1) == 0 {
			continue
		} else if d.law == opaque {
			*element(m.actuator_group, d.id) = lastGroup
			m.opt.disableactuator |= 1 << lastGroup
			continue
		}
		var delayed, lagged float64
		for j, arm := range d.arms {
			if arm != 0 {
				r.direct[j] = false
				delayed, lagged = max(delayed, r.Motors[j].Delayed), max(lagged, r.Motors[j].Lagged)
			}
		}
		r.shorten(d.actuator, delayed, lagged)
		r.drives, r.changing = append(r.drives, d), r.changing || d.varies || d.law == servo
	}
}

// shorten takes those seconds from an actuator's delay and from its lag.
func (r *Run) shorten(a *actuator, delayed, lagged float64) {
	m := r.model
	if delayed > 0 {
		*element(m.actuator_delay, a.id) = C.mjtNum(max(0, math.Round((r.delay(a)-delayed)*1e9)/1e9))
	}
	if lagged == 0 || at(m.actuator_dyntype, a.id) == C.mjDYN_NONE {
		return
	}
	lag := &row(m.actuator_dynprm, a.id, C.mjNDYN)[0]
	*lag -= lagged
	if *lag < float64(m.opt.timestep) { // A filter shorter than a step is unstable.
		*element(m.actuator_dyntype, a.id) = C.mjDYN_NONE
		*element(m.actuator_actadr, a.id), *element(m.actuator_actnum, a.id) = -1, 0
	}
}

func (r *Run) aim(d *drive, moment []float64, length, velocity float64) {
	for j := range d.arms {
		d.arms[j] = moment[r.dof[j]]
	}
	if d.law != opaque {
		d.gain, d.bias = r.terms(d.actuator, length, velocity)
		d.limits = r.forces(d.actuator, d.gain, d.bias)
	}
}

// command sets the controls that come nearest to giving the efforts.
func (r *Run) command(effort []float64) error {
	if r.changing {
		if err := r.compute(C.TRANSMIT); err != nil {
			return err
		}
		for i := range r.drives {
			d := &r.drives[i]
			r.readMoment(r.moment, d.actuator)
			r.aim(d, r.moment, float64(at(r.data.actuator_length, d.output)),
				gofloats.Dot(r.moment, floats(r.data.qvel, r.model.nv)))
		}
	}
	for j, direct := range r.direct {
		r.residual[j] = effort[j]
		if direct {
			*element(r.data.qfrc_applied, r.dof[j]) = C.mjtNum(robot.Clip(effort[j], r.Motors[j].Limits))
			r.residual[j] = 0
		}
	}
	allocate(r.drives, r.residual)
	for _, d := range r.drives {
		if d.gain != 0 {
			*element(r.data.ctrl, d.control) = C.mjtNum((d.force - d.bias) / d.gain)
		}
	}
	return nil
}

// allocate chooses the forces within their limits that minimise |effort − Σ force·arms|², by coordinate descent.
// It leaves in effort what they fail to give.
func allocate(drives []drive, effort []float64) {
	for i := range drives {
		drives[i].force = 0
	}
	enough := 1e-12 * gofloats.Norm(effort, 1)
	for range maxSweeps {
		var change float64
		for i := range drives {
			d := &drives[i]
			if square := gofloats.Dot(d.arms, d.arms); square > 0 {
				force := robot.Clip(d.force+gofloats.Dot(d.arms, effort)/square, d.limits)
				gofloats.AddScaled(effort, d.force-force, d.arms)
				change, d.force = change+math.Abs(force-d.force)*math.Sqrt(square), force
			}
		}
		if change <= enough {
			return
		}
	}
}

// checkDrives refuses an input that the actuators cannot give without pushing another joint too.
func (r *Run) checkDrives() error {
	drives := slices.Clone(r.drives)
	for i := range drives {
		drives[i].limits = robot.Unlimited
	}
	for j, motor := range r.Motors {
		if motor.Input == "" || r.direct[j] {
			continue
		}
		clear(r.residual)
		r.residual[j] = 1
		allocate(drives, r.residual)
		if gofloats.Norm(r.residual, 2) > strayEffort {
			culprit := drives[slices.IndexFunc(drives, func(d drive) bool { return d.arms[j] != 0 })]
			return fmt.Errorf("actuator %q pushes several joints at once, through a tendon or a site, so %q cannot be an effort on one joint alone: "+
				"hold the other joints, or describe the mechanism with `equations` or `command`", culprit.name, motor.Input)
		}
	}
	return nil
}
