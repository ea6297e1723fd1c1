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
	for tendon := range int(m.ntendon) {
		if bool(at(m.tendon_limited, tendon)) || at(m.tendon_frictionloss, tendon) > 0 {
			model.Notef("the limits and the friction of tendon %q act in runs, but not in the samples that are learned from", s.name(C.mjOBJ_TENDON, tendon))
		}
	}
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
		add(joint, first+i)
	}
	rotation := func(q []float64) quat.Number { return quat.Number{Real: q[0], Imag: q[1], Jmag: q[2], Kmag: q[3]} }
	body := &model.Bodies[parent]
	body.Mass, body.Moments, body.Buoyancy = float64(at(m.body_mass, id)), vector(m.body_inertia, id),
		float64(at(m.body_gravcomp, id))
	body.Centre = robot.Pose{
		Position: vector(s.data.xipos, id),
		Rotation: r3.Rotation(quat.Mul(rotation(row(s.data.xquat, id, 4)), rotation(row(m.body_iquat, id, 4)))),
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
		return joint, robot.UnsupportedJoint(joint.Name, "ball")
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

func (s *Scene) addEqualities(model *robot.Model) {
	m := s.model
	for id := range int(m.neq) {
		if !bool(at(m.eq_active0, id)) || !s.enabled(C.mjDSBL_CONSTRAINT|C.mjDSBL_EQUALITY) {
			continue
		}
		loop := robot.Loop{Name: fmt.Sprintf("the equality %q", cmp.Or(s.name(C.mjOBJ_EQUALITY, id), fmt.Sprint("number ", id+1)))}
		first, second, terms := int(at(m.eq_obj1id, id)), int(at(m.eq_obj2id, id)), row(m.eq_data, id, C.mjNEQDATA)
		switch at(m.eq_type, id) {
		case C.mjEQ_JOINT:
			loop.Joints = []int{slices.Index(s.jointOf, first)}
			if second < 0 {
				break
			}
			loop.Joints = append(loop.Joints, slices.Index(s.jointOf, second))
			if terms[2] == 0 && terms[3] == 0 && terms[4] == 0 {
				follower, leader := &model.Bodies[loop.Joints[0]].Joint, &model.Bodies[loop.Joints[1]].Joint
				follower.Mimic = &robot.Mimic{
					Leader: leader.Name, Multiplier: terms[1], Offset: follower.Zero + terms[0] - terms[1]*leader.Zero,
				}
				continue
			}
		case C.mjEQ_CONNECT, C.mjEQ_WELD:
			if at(m.eq_objtype, id) == C.mjOBJ_SITE {
				first, second = int(at(m.site_bodyid, first)), int(at(m.site_bodyid, second))
			}
			loop.Joints = model.Between(s.bodyOf[first], s.bodyOf[second])
		default:
			loop.Joints = s.tendonJoints(model, first, second)
		}
		model.Loops = append(model.Loops, loop)
	}
}

// tendonJoints returns the bodies whose joints may change the tendons' lengths. A tendon of −1 is none.
func (s *Scene) tendonJoints(model *robot.Model, tendons ...int) (bodies []int) {
	m := s.model
	for _, tendon := range tendons {
		for i := 0; tendon >= 0 && i < int(at(m.tendon_num, tendon)); i++ {
			wrap := int(at(m.tendon_adr, tendon)) + i
			if at(m.wrap_type, wrap) != C.mjWRAP_JOINT {
				return model.Movable()
			}
			bodies = append(bodies, slices.Index(s.jointOf, int(at(m.wrap_objid, wrap))))
		}
	}
	return bodies
}
