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

// addTendons tells the tree of bodies what tendons do to its joints. Runs and samples use MuJoCo's own tendons.
func (s *Scene) addTendons(model *robot.Model) {
	m := s.model
	for id := range int(m.ntendon) {
		limited := bool(at(m.tendon_limited, id)) && s.enabled(C.mjDSBL_CONSTRAINT|C.mjDSBL_LIMIT)
		var friction float64
		if s.enabled(C.mjDSBL_CONSTRAINT | C.mjDSBL_FRICTIONLOSS) {
			friction = float64(at(m.tendon_frictionloss, id))
		}
		wrap := int(at(m.tendon_adr, id))
		gear, fixed := float64(at(m.wrap_prm, wrap)), at(m.wrap_type, wrap) == C.mjWRAP_JOINT
		bodies := s.tendonJoints(model, id)
		for _, body := range bodies {
			joint := &model.Bodies[body].Joint
			// A tendon through sites has the same length after a whole turn, and a fixed one does not.
			joint.Sprung = joint.Sprung || fixed && at(m.tendon_stiffness, id) > 0 && s.enabled(C.mjDSBL_SPRING)
			if fixed && len(bodies) == 1 && gear != 0 { // It is a gear on that joint.
				joint.Friction += math.Abs(gear) * friction
				joint.Stops = robot.Overlap(joint.Stops, s.tendonStops(id, gear, limited))
			} else if limited || friction > 0 {
				joint.Doubt(fmt.Sprintf("the policy is learned without the limits and the friction of tendon %q, and only checked with them, on", s.name(C.mjOBJ_TENDON, id)))
			}
		}
	}
}

func (s *Scene) tendonStops(id int, gear float64, limited bool) r1.Interval {
	if !limited {
		return robot.Unlimited
	}
	return scaled(interval(s.model.tendon_range, id), 1/gear)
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
