//go:build mujoco

package mujoco

// #include "guard.h"
import "C"

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/robot"
)

// A law is how an actuator's force follows from its control.
type law int

const (
	motor  law = iota // gain·control, perhaps after a delay or a lag
	servo             // gain·control + bias, where either depends on the joint's position or velocity
	opaque            // any other, such as a muscle's: no control is known to give a chosen force
)

// An actuator is one that the file has not switched off.
type actuator struct {
	id, control, output int
	name                string
	law                 law
	moment              []float64 // the effort on each degree of freedom, per unit of force
	varies              bool      // The moment depends on the position.
}

// lastGroup is the last group of actuators that MuJoCo can switch off.
const lastGroup = 30

func (s *Scene) findActuators() error {
	m := s.model
	for id := range int(m.nactuator) {
		group := int(at(m.actuator_group, id))
		if s.enabled(C.mjDSBL_ACTUATION) &&
			(group < 0 || group > lastGroup || m.opt.disableactuator&(1<<group) == 0) {
			s.actuators = append(s.actuators, actuator{
				id: id, control: int(at(m.actuator_ctrladr, id)), output: int(at(m.actuator_outadr, id)),
				name: cmp.Or(s.name(C.mjOBJ_ACTUATOR, id), fmt.Sprint("actuator", id)), law: s.lawOf(id),
				moment: make([]float64, m.nv),
			})
		}
	}
	// A tendon or a crank may have no leverage where the model is drawn, so each moment is the greatest of a few.
	moment := make([]float64, m.nv)
	for trial, shift := range momentShifts {
		for joint := range int(m.njnt) {
			if kind := at(m.jnt_type, joint); kind == C.mjJNT_HINGE || kind == C.mjJNT_SLIDE {
				place := int(at(m.jnt_qposadr, joint))
				floats(s.data.qpos, m.nq)[place] = float64(at(m.qpos0, place)) + shift
			}
		}
		if err := s.compute(C.TRANSMIT); err != nil {
			return err
		}
		for i := range s.actuators {
			a := &s.actuators[i]
			s.readMoment(moment, a)
			for dof, arm := range moment {
				a.varies = a.varies || trial > 0 && math.Abs(arm-a.moment[dof]) > negligibleMoment
				if math.Abs(arm) > math.Abs(a.moment[dof])+negligibleMoment {
					a.moment[dof] = arm
				}
			}
		}
	}
	return nil
}

func (s *Scene) readMoment(dst []float64, a *actuator) {
	clear(dst)
	first := int(at(s.data.moment_rowadr, a.output))
	for i := first; i < first+int(at(s.data.moment_rownnz, a.output)); i++ {
		dst[at(s.data.moment_colind, i)] = float64(at(s.data.actuator_moment, i))
	}
}

func (s *Scene) lawOf(id int) law {
	m := s.model
	gain, bias, dynamics := at(m.actuator_gaintype, id), at(m.actuator_biastype, id), at(m.actuator_dyntype, id)
	switch {
	case at(m.actuator_ctrlnum, id) != 1, at(m.actuator_outnum, id) != 1, at(m.actuator_plugin, id) >= 0,
		gain != C.mjGAIN_FIXED && gain != C.mjGAIN_AFFINE, bias != C.mjBIAS_NONE && bias != C.mjBIAS_AFFINE,
		dynamics != C.mjDYN_NONE && dynamics != C.mjDYN_FILTER && dynamics != C.mjDYN_FILTEREXACT:
		return opaque
	case gain == C.mjGAIN_FIXED &&
		(bias == C.mjBIAS_NONE || [3]float64(row(m.actuator_biasprm, id, C.mjNBIAS)) == [3]float64{}):
		return motor
	}
	return servo
}

// terms returns the gain and the bias of a motor or a servo, at that length and velocity of its transmission.
func (s *Scene) terms(a *actuator, length, velocity float64) (gain, bias float64) {
	m := s.model
	gains, biases := row(m.actuator_gainprm, a.id, C.mjNGAIN), row(m.actuator_biasprm, a.id, C.mjNBIAS)
	gain = gains[0]
	if at(m.actuator_gaintype, a.id) == C.mjGAIN_AFFINE {
		gain += gains[1]*length + gains[2]*velocity
	}
	if at(m.actuator_biastype, a.id) == C.mjBIAS_AFFINE {
		bias = biases[0] + biases[1]*length + biases[2]*velocity
	}
	return gain, bias
}

// forces returns those that the actuator can give with that gain and bias.
func (s *Scene) forces(a *actuator, gain, bias float64) r1.Interval {
	m, controls := s.model, robot.Unlimited
	if bool(at(m.actuator_ctrllimited, a.control)) && s.enabled(C.mjDSBL_CLAMPCTRL) {
		controls = interval(m.actuator_ctrlrange, a.control)
	}
	if at(m.actuator_actlimited, a.id) {
		controls = clipped(controls, interval(m.actuator_actrange, a.id))
	}
	forces := scaled(controls, gain)
	return clipped(r1.Interval{Min: forces.Min + bias, Max: forces.Max + bias}, s.forceLimits(a))
}

func (s *Scene) forceLimits(a *actuator) r1.Interval {
	m, limits := s.model, robot.Unlimited
	if tendon := int(at(m.actuator_trnid, 2*a.id)); at(m.actuator_trntype, a.id) == C.mjTRN_TENDON &&
		at(m.tendon_actfrclimited, tendon) {
		limits = interval(m.tendon_actfrcrange, tendon)
	}
	if at(m.actuator_forcelimited, a.id) {
		limits = clipped(limits, interval(m.actuator_forcerange, a.id))
	}
	return limits
}

func clipped(i, limits r1.Interval) r1.Interval {
	return r1.Interval{Min: robot.Clip(i.Min, limits), Max: robot.Clip(i.Max, limits)}
}

func scaled(i r1.Interval, by float64) r1.Interval {
	if by == 0 {
		return r1.Interval{}
	}
	return r1.Interval{Min: min(by*i.Min, by*i.Max), Max: max(by*i.Min, by*i.Max)}
}

// delay returns the actuator's, in seconds. A control cannot wait longer than its history reaches back.
func (s *Scene) delay(a *actuator) float64 {
	m := s.model
	return min(float64(at(m.actuator_delay, a.id)), float64(at(m.actuator_history, 2*a.id))*float64(m.opt.timestep))
}

// addMotors gives each joint the efforts that its actuators can exert, through their gains and transmissions.
func (s *Scene) addMotors(model *robot.Model) {
	m := s.model
	for body, id := range s.jointOf {
		if id < 0 {
			continue
		}
		joint, dof := &model.Bodies[body].Joint, int(at(m.jnt_dofadr, id))
		for i := range s.actuators {
			if a := &s.actuators[i]; a.moment[dof] != 0 {
				s.addMotor(joint, a, a.moment[dof])
			}
		}
		if joint.DrivenBy != "" && at(m.jnt_actfrclimited, id) {
			joint.Effort = clipped(joint.Effort, interval(m.jnt_actfrcrange, id))
		}
		joint.Motorless = joint.DrivenBy == "" && m.nactuator > 0
	}
}

func (s *Scene) addMotor(joint *robot.Joint, a *actuator, moment float64) {
	forces := s.forceLimits(a)
	switch a.law {
	case motor:
		gain, _ := s.terms(a, 0, 0)
		forces = s.forces(a, gain, 0)
	case servo:
		if row(s.model.actuator_biasprm, a.id, C.mjNBIAS)[1] == 0 { // Its force at a standstill is the same everywhere.
			gain, bias := s.terms(a, 0, 0)
			forces = s.forces(a, gain, bias)
		}
		joint.Doubt("a servo takes no effort, so runs cancel its servo laws at every step, and the robot's driver must do the same for")
	case opaque:
		joint.Doubt("a muscle, an integrator or another actuator with a state takes no effort, so runs put an ideal motor in its place on")
	}
	if a.varies {
		joint.Doubt("the actuator's leverage changes with the position, so the effort limits are not reached everywhere on")
	}
	if a.law != opaque {
		joint.Delay = max(joint.Delay, s.delay(a))
		if at(s.model.actuator_dyntype, a.id) != C.mjDYN_NONE {
			joint.Lag = max(joint.Lag, row(s.model.actuator_dynprm, a.id, C.mjNDYN)[0])
		}
	}
	// An actuator that several joints share gives each its part, so that all can have their limits at once.
	shared := len(slices.DeleteFunc(slices.Clone(a.moment), func(arm float64) bool { return arm == 0 }))
	effort := scaled(forces, moment/float64(shared))
	if joint.DrivenBy != "" {
		effort = r1.Interval{Min: effort.Min + joint.Effort.Min, Max: effort.Max + joint.Effort.Max}
	}
	joint.DrivenBy, joint.Effort = "an actuator", effort
	// A rotor's inertia and damping reach the joint through the square of the gear.
	joint.Armature += moment * moment * float64(at(s.model.actuator_armature, a.id))
}
