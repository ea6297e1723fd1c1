//go:build mujoco

package mujoco

// #cgo noescape khjb_compute
// #cgo nocallback khjb_compute
// #include "guard.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unsafe"

	"gonum.org/v1/gonum/spatial/r3"
)

// Present says whether this build has MuJoCo.
const Present = true

func init() { C.khjb_catch_errors() }

// A Scene is a compiled model, in which the joints given to Free move and the rest are held.
// Limits, contact, dry friction and actuators exert no force in it. One goroutine may use it at a time.
type Scene struct {
	model   *C.mjModel
	data    *C.mjData
	failure C.Failure

	bodyOf  []int // the robot's body for each of MuJoCo's
	jointOf []int // MuJoCo's joint for each of the robot's bodies, or −1
	flags   C.int // the disabled features, as the file has them

	actuators []actuator

	home     []float64 // qpos
	pos, dof []int     // the places in qpos and qvel of the joints that move
}

func floats[N C.mjtSize | C.int](first *C.mjtNum, count N) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(first)), count)
}

// at returns entry i of one of MuJoCo's arrays.
func at[T any](first *T, i int) T { return *element(first, i) }

func element[T any](first *T, i int) *T { return &unsafe.Slice(first, i+1)[i] }

// row returns row i of one of MuJoCo's tables.
func row(first *C.mjtNum, i, width int) []float64 {
	return floats(first, C.int((i+1)*width))[i*width:]
}

func vector(first *C.mjtNum, i int) r3.Vec {
	v := row(first, i, 3)
	return r3.Vec{X: v[0], Y: v[1], Z: v[2]}
}

func (s *Scene) name(kind C.int, id int) string {
	return C.GoString(C.mj_id2name(s.model, kind, C.int(id)))
}

func (s *Scene) fault() error {
	text := strings.TrimPrefix(strings.TrimSpace(C.GoString(&s.failure.text[0])), "Error: ")
	return errors.New("MuJoCo: " + strings.Join(strings.Fields(strings.ReplaceAll(text, "\n", "; ")), " "))
}

func (s *Scene) compute(stage C.Stage) error {
	if !C.khjb_compute(stage, s.model, s.data, &s.failure) {
		return s.fault()
	}
	return nil
}

// locate finds the moving bodies' joints in MuJoCo's arrays.
func (s *Scene) locate(home []float64, moving []int) {
	m := s.model
	s.home = slices.Clone(floats(m.qpos0, m.nq))
	for body, joint := range s.jointOf {
		if joint >= 0 {
			s.home[at(m.jnt_qposadr, joint)] = home[body]
		}
	}
	for _, body := range moving {
		s.pos = append(s.pos, int(at(m.jnt_qposadr, s.jointOf[body])))
		s.dof = append(s.dof, int(at(m.jnt_dofadr, s.jointOf[body])))
	}
}

// Free lets the joints of the moving bodies move, and holds the others at their entries of home. Call it once.
func (s *Scene) Free(home []float64, moving []int) error {
	m := s.model
	s.locate(home, moving)
	for dof := range int(m.nv) {
		if !slices.Contains(s.dof, dof) {
			floats(m.dof_armature, m.nv)[dof] = heldInertia
		}
	}
	if m.nactuator > 0 && s.enabled(C.mjDSBL_ACTUATION) {
		clear(unsafe.Slice(m.jnt_actgravcomp, m.njnt)) // The weight that actuators cancel stays cancelled without them.
	}
	s.flags = m.opt.disableflags
	m.opt.disableflags |= C.mjDSBL_CONSTRAINT | C.mjDSBL_ACTUATION | C.mjDSBL_SENSOR | C.mjDSBL_AUTORESET
	m.opt.enableflags = 0
	return s.compute(C.SET_CONSTANTS)
}

func (s *Scene) place(position []float64) {
	qpos := floats(s.data.qpos, s.model.nq)
	copy(qpos, s.home)
	for i, place := range s.pos {
		qpos[place] = position[i]
	}
}

func (s *Scene) set(position, velocity, effort []float64) {
	s.place(position)
	qvel, applied := floats(s.data.qvel, s.model.nv), floats(s.data.qfrc_applied, s.model.nv)
	clear(qvel)
	for i, dof := range s.dof {
		qvel[dof], applied[dof] = velocity[i], effort[i]
	}
}

// Accelerate writes the accelerations of the moving joints to dst.
func (s *Scene) Accelerate(dst, position, velocity, effort []float64) error {
	s.set(position, velocity, effort)
	err := s.compute(C.FORWARD)
	for i, dof := range s.dof {
		dst[i] = float64(at(s.data.qacc, dof))
	}
	return err
}

// stepsIn returns the fewest equal steps that fill span, and are no longer than the file's own.
func (s *Scene) stepsIn(span float64) (int, error) {
	own := float64(s.model.opt.timestep)
	steps := max(1, math.Ceil(span/own-1e-6))
	if !(steps <= maxSteps) {
		return 1, fmt.Errorf("a step of %g s is more than %d of the model's own (%g s): shorten it", span, maxSteps, own)
	}
	return int(steps), nil
}

// Step advances position and velocity through span, by the file's own integrator.
func (s *Scene) Step(span float64, position, velocity, effort []float64) error {
	steps, err := s.stepsIn(span)
	if err != nil {
		return err
	}
	defer func(own C.mjtNum) { s.model.opt.timestep = own }(s.model.opt.timestep)
	s.model.opt.timestep = C.mjtNum(span / float64(steps))
	s.set(position, velocity, effort)
	for range steps {
		if err := s.compute(C.STEP); err != nil {
			return err
		}
	}
	for i := range s.dof {
		position[i], velocity[i] = float64(at(s.data.qpos, s.pos[i])), float64(at(s.data.qvel, s.dof[i]))
	}
	return nil
}

// Touches returns the pairs that overlap when the moving joints are at position, by the file's own rules of contact.
func (s *Scene) Touches(position []float64) ([]Touch, error) {
	option := &s.model.opt
	defer func(flags C.int) { option.disableflags = flags }(option.disableflags)
	option.disableflags = s.flags
	s.place(position)
	if err := s.compute(C.COLLIDE); err != nil {
		return nil, err
	}
	if s.data.warning[C.mjWARN_CONTACTFULL].number > 0 {
		return nil, errors.New("MuJoCo has no memory left for contacts: raise the model's <size memory>")
	}
	var touches []Touch
	for _, contact := range unsafe.Slice(s.data.contact, s.data.ncon) {
		var touch Touch
		for side, geom := range contact.geom {
			body := int(at(s.model.geom_bodyid, int(geom)))
			touch.Shapes[side] = int(geom)
			touch.Bodies[side], touch.Names[side] = s.bodyOf[body], s.name(C.mjOBJ_GEOM, int(geom))
			if touch.Names[side] == "" {
				touch.Names[side] = s.bodyName(body)
			}
		}
		if contact.dist < contact.includemargin-1e-9 && !slices.Contains(touches, touch) {
			touches = append(touches, touch)
		}
	}
	return touches, nil
}

// Close frees the scene.
func (s *Scene) Close() error {
	C.mj_deleteData(s.data)
	C.mj_deleteModel(s.model)
	s.data, s.model = nil, nil
	return nil
}
