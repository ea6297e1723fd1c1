//go:build mujoco

package mujoco

// #include "guard.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r1"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/khjb/khjb/internal/sim/robot"
)

// describe fills in the tree of bodies from the compiled model.
func (s *Scene) describe(model *robot.Model) error {
	m := s.model
	switch {
	case m.nbody > robot.MaxBodies:
		return fmt.Errorf("it has more than the %d bodies that a model may have", robot.MaxBodies)
	case m.nflex > 0:
		return errors.New("it has a flex, and soft bodies are not supported: remove it")
	case m.nplastic > 0 || m.npluginstate > 0:
		return errors.New("it has a plastic spring or a plugin with a memory, which a problem's states cannot hold: remove it")
	}
	if err := cmp.Or(s.findActuators(), s.compute(C.PLACE)); err != nil {
		return err
	}
	model.Step = float64(m.opt.timestep)
	if m.opt.disableflags&C.mjDSBL_GRAVITY == 0 {
		model.Gravity = vector(&m.opt.gravity[0], 0)
	}
	s.bodyOf = []int{robot.World}
	for body := 1; body < int(m.nbody); body++ {
		if err := s.addBody(model, body); err != nil {
			return err
		}
	}
	s.addMotors(model)
	s.addEqualities(model)
	s.addTendons(model)
	s.doubtSensors(model)
	return model.Mend()
}

func (s *Scene) bodyName(body int) string {
	return cmp.Or(s.name(C.mjOBJ_BODY, body), fmt.Sprint("body", body))
}

func (s *Scene) enabled(feature C.int) bool { return s.model.opt.disableflags&feature == 0 }

// addBody adds a massless body for each of the body's joints but the last, which carries the body itself.
func (s *Scene) addBody(model *robot.Model, id int) error {
	m, parent := s.model, s.bodyOf[at(s.model.body_parentid, id)]
	add := func(joint robot.Joint, jointID int) {
		model.Bodies = append(model.Bodies, robot.Body{
			Name: s.bodyName(id), Parent: parent, Joint: joint, Centre: robot.Identity,
		})
		s.jointOf, parent = append(s.jointOf, jointID), len(model.Bodies)-1
	}
	first, count := int(at(m.body_jntadr, id)), int(at(m.body_jntnum, id))
	if count == 0 || s.isLoose(id) {
		if count > 0 {
			model.Notef("the loose object %q is held where the file puts it, except in runs", s.bodyName(id))
		}
		add(robot.NewJoint("", robot.Fixed), -1)
		count = 0
	}
	for i := range count {
		joint, err := s.joint(first + i)
		if err != nil {
			return err
		}
		if joint.Kind == robot.Fixed {
			add(joint, -1)
		} else {
			add(joint, first+i)
		}
	}
	rotation := func(q []float64) quat.Number { return quat.Number{Real: q[0], Imag: q[1], Jmag: q[2], Kmag: q[3]} }
	body := &model.Bodies[parent]
	body.Mass, body.Moments, body.Buoyancy = float64(at(m.body_mass, id)), vector(m.body_inertia, id),
		float64(at(m.body_gravcomp, id))
	body.Centre = robot.Pose{
		Position: vector(s.data.xipos, id),
		Rotation: r3.Rotation(quat.Mul(rotation(row(s.data.xquat, id, 4)), rotation(row(m.body_iquat, id, 4)))),
	}
	for i := range int(at(m.body_geomnum, id)) {
		geom := int(at(m.body_geomadr, id)) + i
		offset := r3.Sub(vector(s.data.geom_xpos, geom), body.Centre.Position)
		body.Radius = max(body.Radius, r3.Norm(offset)+float64(at(m.geom_rbound, geom)))
	}
	s.bodyOf = append(s.bodyOf, parent)
	return nil
}

// isLoose tells a ball or a box lying in the scene from a robot with a floating base.
func (s *Scene) isLoose(body int) bool {
	m := s.model
	hinged := false
	for joint := range int(m.njnt) {
		if at(m.jnt_type, joint) != C.mjJNT_FREE {
			if int(at(m.body_rootid, int(at(m.jnt_bodyid, joint)))) == body {
				return false
			}
			hinged = true
		}
	}
	return hinged && at(m.jnt_type, int(at(m.body_jntadr, body))) == C.mjJNT_FREE
}

func (s *Scene) joint(id int) (robot.Joint, error) {
	m := s.model
	joint := robot.NewJoint(cmp.Or(s.name(C.mjOBJ_JOINT, id),
		fmt.Sprintf("%s_joint%d", s.bodyName(int(at(m.jnt_bodyid, id))), id)), robot.Revolute)
	switch at(m.jnt_type, id) {
	case C.mjJNT_FREE:
		return joint, robot.UnsupportedJoint(joint.Name, "free")
	case C.mjJNT_BALL:
		joint.Kind, joint.Welded = robot.Fixed, "ball"
		return joint, nil
	case C.mjJNT_SLIDE:
		joint.Kind = robot.Prismatic
	}
	position, dof := int(at(m.jnt_qposadr, id)), int(at(m.jnt_dofadr, id))
	joint.Anchor, joint.Axis = vector(s.data.xanchor, id), vector(s.data.xaxis, id)
	joint.Zero, joint.Armature = float64(at(m.qpos0, position)), float64(at(m.dof_armature, dof))
	if bool(at(m.jnt_limited, id)) && s.enabled(C.mjDSBL_CONSTRAINT|C.mjDSBL_LIMIT) {
		joint.Stops = interval(m.jnt_range, id)
	}
	if s.enabled(C.mjDSBL_DAMPER) {
		joint.Damping = float64(at(m.dof_damping, dof))
	}
	if s.enabled(C.mjDSBL_SPRING) {
		joint.Stiffness, joint.Rest = float64(at(m.jnt_stiffness, id)), float64(at(m.qpos_spring, position))
		joint.Sprung = [C.mjNPOLY]float64(row(m.jnt_stiffnesspoly, id, C.mjNPOLY)) != [C.mjNPOLY]float64{}
	}
	if s.enabled(C.mjDSBL_CONSTRAINT | C.mjDSBL_FRICTIONLOSS) {
		joint.Friction = float64(at(m.dof_frictionloss, dof))
	}
	return joint, nil
}

func interval(table *C.mjtNum, i int) r1.Interval {
	ends := row(table, i, 2)
	return r1.Interval{Min: ends[0], Max: ends[1]}
}

// doubtSensors reports the joints whose readings the file delays.
func (s *Scene) doubtSensors(model *robot.Model) {
	m := s.model
	for id := range int(m.nsensor) {
		body := slices.Index(s.jointOf, int(at(m.sensor_objid, id)))
		if late := at(m.sensor_delay, id); late > 0 && at(m.sensor_objtype, id) == C.mjOBJ_JOINT && body >= 0 {
			model.Bodies[body].Joint.Doubt(fmt.Sprintf("runs read the state at once, so add the sensor's %.4g s to the inputs' `delay` if the controller will read that sensor of", late))
		}
	}
}
