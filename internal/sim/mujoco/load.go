//go:build mujoco

package mujoco

// #include <stdlib.h>
// #include "guard.h"
import "C"

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unsafe"

	"github.com/khjb/khjb/internal/sim/robot"
)

// Load compiles an MJCF file with MuJoCo's own compiler, and also returns it as a tree of bodies.
func Load(file *robot.File) (*Scene, *robot.Model, error) {
	path, err := filepath.Abs(file.Path)
	if err != nil {
		return nil, nil, err
	}
	s, model := &Scene{}, &robot.Model{Notes: slices.Clone(file.Notes)}
	err = s.compile(path, file.Text, func(*C.mjSpec) {})
	if err != nil {
		var dropped []string
		if second := s.compile(path, file.Text, func(spec *C.mjSpec) { dropped = dropMeshes(spec) }); second == nil {
			model.NoteEach(fmt.Sprintf("a mesh cannot be read (%v), so contact is not looked for on these meshes, which give no mass", err), dropped)
			err = nil
		} else if strings.Contains(second.Error(), "Error opening file") {
			err = fmt.Errorf("%w; a moving body takes its mass from a mesh, so restore the meshes, or give each such body an <inertial>", second)
		}
	}
	if err == nil {
		err = s.describe(model)
	}
	if err != nil {
		return nil, nil, errors.Join(err, s.Close())
	}
	return s, model, nil
}

// Build compiles a tree of bodies that came from a URDF or an SDF. step is the time step of runs, or 0 for probes.
func Build(model *robot.Model, step float64) (*Scene, error) {
	s := &Scene{bodyOf: []int{robot.World}}
	if err := s.compile("model.xml", model.MJCF(step), func(*C.mjSpec) {}); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	for i, body := range model.Bodies {
		body = body.Solid()
		row(s.model.body_mass, i+1, 1)[0] = body.Mass
		copy(row(s.model.body_inertia, i+1, 3), []float64{body.Moments.X, body.Moments.Y, body.Moments.Z})
		s.bodyOf, s.jointOf = append(s.bodyOf, i), append(s.jointOf, int(at(s.model.body_jntadr, i+1)))
	}
	if err := s.compute(C.SET_CONSTANTS); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Scene) compile(path, text string, mend func(*C.mjSpec)) error {
	cPath, cText := C.CString(path), C.CString(text)
	defer C.free(unsafe.Pointer(cPath))
	defer C.free(unsafe.Pointer(cText))
	var spec *C.mjSpec
	if !C.khjb_parse(cPath, cText, &spec, &s.failure) {
		return s.fault()
	}
	defer C.mj_deleteSpec(spec)
	spec.compiler.boundmass = max(spec.compiler.boundmass, robot.Speck)
	spec.compiler.boundinertia = max(spec.compiler.boundinertia, robot.Speck)
	spec.compiler.usethread = false // An error can be caught only on the thread that called.
	blankTextures(spec)
	mend(spec)
	var model *C.mjModel
	var data *C.mjData
	compiled := C.khjb_compile(spec, &model, &data, &s.failure)
	s.model, s.data = model, data
	if !compiled {
		return errors.Join(s.fault(), s.Close())
	}
	return nil
}

// elements visits a list made beforehand, so that the visitor may delete.
func elements(spec *C.mjSpec, kind C.mjtObj) iter.Seq[*C.mjsElement] {
	var all []*C.mjsElement
	for e := C.mjs_firstElement(spec, kind); e != nil; e = C.mjs_nextElement(spec, e) {
		all = append(all, e)
	}
	return slices.Values(all)
}

func text(s unsafe.Pointer) string { return C.GoString(C.mjs_getString(s)) }

func erase(s unsafe.Pointer) { C.mjs_setString(s, new(C.char)) }

// blankTextures spares reading images, which are slow to load and often absent.
func blankTextures(spec *C.mjSpec) {
	for e := range elements(spec, C.mjOBJ_TEXTURE) {
		texture := C.mjs_asTexture(e)
		erase(texture.file)
		texture.builtin, texture.width, texture.height = C.mjBUILTIN_FLAT, 1, 1
	}
}

// dropMeshes removes the meshes that no moving body takes its mass from, and returns their names.
func dropMeshes(spec *C.mjSpec) (dropped []string) {
	needed := map[string]bool{}
	for e := range elements(spec, C.mjOBJ_GEOM) {
		geom := C.mjs_asGeom(e)
		switch mesh := text(geom.meshname); {
		case mesh == "":
		case givesMass(spec, geom):
			needed[mesh] = true
		default:
			erase(geom.meshname)
			geom._type, geom.size = C.mjGEOM_SPHERE, [3]C.double{1e-6}
			geom.contype, geom.conaffinity, geom.mass = 0, 0, 0
		}
	}
	for e := range elements(spec, C.mjOBJ_MESH) {
		name := text(C.mjs_getName(e))
		if file := filepath.Base(text(C.mjs_asMesh(e).file)); name == "" {
			name = file[:len(file)-len(filepath.Ext(file))]
		}
		if !needed[name] && C.mjs_delete(spec, e) == 0 {
			dropped = append(dropped, name)
		}
	}
	return dropped
}

func givesMass(spec *C.mjSpec, geom *C.mjsGeom) bool {
	body, compiler := C.mjs_getParent(geom.element), &spec.compiler
	switch {
	case compiler.inertiafromgeom == C.mjINERTIAFROMGEOM_FALSE,
		compiler.inertiafromgeom == C.mjINERTIAFROMGEOM_AUTO && bool(body.explicitinertial),
		geom.group < compiler.inertiagrouprange[0] || geom.group > compiler.inertiagrouprange[1],
		geom.mass == 0, math.IsNaN(float64(geom.mass)) && geom.density == 0:
		return false
	case compiler.settotalmass > 0:
		return true
	}
	for ; body != nil; body = C.mjs_getParent(body.element) {
		if C.mjs_firstChild(body, C.mjOBJ_JOINT, 0) != nil {
			return true
		}
	}
	return false
}
