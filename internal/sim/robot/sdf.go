package robot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/beevik/etree"
	"gonum.org/v1/gonum/spatial/r3"
)

// An sdfScope is the world, or one model in it.
type sdfScope struct {
	file                   *File
	prefix                 string // of the names in it
	frame                  string // what poses in it are relative to, unless they say otherwise
	static, collide, windy bool
}

// name returns the scoped name that something in s means, or fallback if it names nothing.
func (s sdfScope) name(written, fallback string) string {
	switch written {
	case "":
		return fallback
	case "__model__":
		return s.frame
	case worldName:
		return worldName
	}
	return s.prefix + strings.TrimSuffix(written, "::__model__")
}

func (d *draft) addSDF(ctx context.Context, f *File) error {
	top := f.Root
	if world := top.SelectElement("world"); world != nil {
		r := &reader{Element: world}
		// Gazebo's default is 9.8, not 9.81. Old files keep it under <physics>.
		d.model.Gravity, top = r.vector("gravity", r.vector("physics/gravity", r3.Vec{Z: -9.8})), world
		d.model.Step = r.number("physics/max_step_size", 0)
		if r.err != nil {
			return r.err
		}
	}
	return d.addSDFParts(ctx, top, sdfScope{file: f, frame: worldName})
}

// addSDFParts adds what is inside a world or a model.
func (d *draft) addSDFParts(ctx context.Context, e *etree.Element, s sdfScope) error {
	for _, part := range e.ChildElements() {
		var err error
		switch r := (&reader{Element: part}); part.FullTag() {
		case "link":
			err = d.addSDFLink(r, s)
		case "joint", "drake:joint":
			err = d.addSDFJoint(r, s)
		case "frame":
			attachedTo := s.name(attribute(part, ".", "attached_to"), s.frame)
			d.addFrame(s.prefix+nameOf(part), r.placement(s, attachedTo), attachedTo)
			err = r.err
		case "model":
			err = d.addSDFModel(ctx, r, s, s.file, part)
		case "include":
			err = d.addInclude(ctx, r, s)
		case "state":
			d.model.Doubts.Add("the world's saved state is not read, so models stand where they are declared, in", nameOf(e))
		default:
			err = refuseTie(part)
		}
		if err != nil {
			return err
		}
	}
	for _, plugin := range e.SelectElements("plugin") {
		if err := d.addPlugin(plugin, s.prefix); err != nil {
			return err
		}
	}
	return d.findMotors(e, s.prefix)
}

// addFrame leaves a link of the same name in place: before SDF 1.7, a joint could share one.
func (d *draft) addFrame(name string, place frame, attachedTo string) {
	if _, taken := d.frames[name]; !taken {
		place.attachedTo = attachedTo
		d.frames[name] = place
	}
}

// addSDFModel adds the model in content, a part of file. r is the element that puts it in outer: itself, or an include.
func (d *draft) addSDFModel(ctx context.Context, r *reader, outer sdfScope, file *File, content *etree.Element) error {
	name := cmp.Or(text(r.Element, "name"), nameOf(content))
	if text(r.Element, "placement_frame")+attribute(content, ".", "placement_frame") != "" {
		return fmt.Errorf("model %q: placement_frame is not supported: give the pose of the model's own frame", name)
	}
	if r.SelectElement("experimental:params") != nil {
		return fmt.Errorf("model %q: <experimental:params> is not supported: make those changes in the included file", name)
	}
	place := r.placement(outer, outer.frame)
	if r.SelectElement("pose") == nil && r.Element != content {
		inner := &reader{Element: content}
		place.pose, r.err = inner.pose("pose"), inner.err
	}
	if r.err != nil {
		return r.err
	}
	s := sdfScope{
		file: file, prefix: outer.prefix + name + "::", frame: outer.prefix + name,
		static:  outer.static || isTrue(cmp.Or(text(r.Element, "static"), text(content, "static"))),
		collide: isTrue(text(content, "self_collide")),
		windy:   outer.windy || isTrue(text(content, "enable_wind")),
	}
	if isTrue(attribute(r.Element, ".", "merge")) {
		s.prefix, s.frame = outer.prefix, outer.prefix+"<merged>"+name
	}
	d.frames[s.frame] = place

	firstLink, firstJoint := len(d.links), len(d.joints)
	var err error
	if file.Format == URDF {
		err = d.addURDF(file, s.prefix, s.frame)
	} else {
		err = d.addSDFParts(ctx, content, s)
	}
	if r.Element != content {
		for _, plugin := range r.SelectElements("plugin") {
			err = cmp.Or(err, d.addPlugin(plugin, s.prefix))
		}
	}
	if err != nil || len(d.links) == firstLink {
		return err
	}
	place.attachedTo = s.name(attribute(content, ".", "canonical_link"), d.links[firstLink].scoped)
	d.frames[s.frame] = place
	if outer.frame == worldName && !slices.ContainsFunc(d.joints[firstJoint:], func(j *draftJoint) bool {
		return j.Kind != Fixed
	}) {
		for _, scenery := range d.links[firstLink:] {
			scenery.Name, scenery.Permeable = scenery.scoped, false
		}
	}
	return nil
}

func (d *draft) addInclude(ctx context.Context, r *reader, s sdfScope) error {
	d.includes++
	if d.includes > maxIncludes {
		return errTooManyIncludes
	}
	uri := text(r.Element, "uri")
	path := Locate(uri, s.file.Path)
	if path == "" && s.frame == worldName {
		d.remark("left out of the world, because they are not on this machine", uri)
		return nil
	} else if path == "" {
		return fmt.Errorf("the included model %q is not on this machine: download it, and add its parent folder to GZ_SIM_RESOURCE_PATH", uri)
	}
	if isFolder(path) {
		config := etree.NewDocument()
		_ = config.ReadFromFile(filepath.Join(path, "model.config")) // without one, the usual name serves
		path = filepath.Join(path, cmp.Or(text(&config.Element, "model/sdf[-1]"), "model.sdf"))
	}
	file, err := Read(ctx, path, nil)
	if err == nil {
		content := file.Root
		if file.Format != URDF {
			content = content.SelectElement("model")
		}
		if content == nil { // a light, say
			return nil
		}
		err = d.addSDFModel(ctx, r, s, file, content)
	}
	if err != nil && err != errTooManyIncludes {
		return fmt.Errorf("include %s: %w", uri, err)
	}
	return err
}

var errTooManyIncludes = fmt.Errorf("it includes more than %d files: check that none includes itself", maxIncludes)

// placement reads the element's own pose, which is relative to the frame fallback unless it names another.
func (r *reader) placement(s sdfScope, fallback string) frame {
	relativeTo := cmp.Or(attribute(r.Element, "pose", "relative_to"), attribute(r.Element, "pose", "frame"))
	return frame{pose: r.pose("pose"), relativeTo: s.name(relativeTo, fallback)}
}

func (r *reader) pose(path string) Pose {
	if attribute(r.Element, path, "rotation_format") == "quat_xyzw" {
		v := r.numbers(path, 0, 0, 0, 0, 0, 0, 1)
		return Pose{vectorOf(v), r.rotation(path, v[3:])}
	}
	v := r.numbers(path, 0, 0, 0, 0, 0, 0)
	angles := vectorOf(v[3:])
	if isTrue(attribute(r.Element, path, "degrees")) {
		angles = r3.Scale(math.Pi/180, angles)
	}
	return Pose{vectorOf(v), rollPitchYaw(angles)}
}
