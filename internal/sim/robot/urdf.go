package robot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"
	"gonum.org/v1/gonum/spatial/r3"
)

// addURDF adds a robot whose names start with scope, and whose root link lies in the frame base.
func (d *draft) addURDF(f *File, scope, base string) error {
	for _, e := range f.Root.SelectElements("link") {
		if err := d.addURDFLink(&reader{Element: e}, scope, base); err != nil {
			return err
		}
	}
	for _, e := range f.Root.SelectElements("joint") {
		if err := d.addURDFJoint(&reader{Element: e}, scope, base); err != nil {
			return err
		}
	}
	for _, e := range f.Root.ChildElements() {
		switch tag := e.FullTag(); {
		case tag == "gazebo":
			if err := d.applyGazeboTag(&reader{Element: e}, scope); err != nil {
				return err
			}
		case strings.Contains(tag, "loop") || tag == "constraint" || tag == "drake:linear_bushing_rpy" ||
			tag == "drake:ball_constraint":
			return ClosedChain(fmt.Sprintf("<%s> %q", tag, nameOf(e)))
		case tag == "mujoco" && e.SelectElement("equality") != nil:
			return ClosedChain("the <equality> in its <mujoco> tag")
		case !slices.Contains([]string{"link", "joint", "material", "transmission", "ros2_control"}, tag):
			d.remark(ignoredTags, "<"+tag+">")
		}
	}
	for _, e := range f.Root.FindElements("transmission//*") {
		if e.Space != "" { // such as a rotor's inertia
			d.remark(ignoredTags, "<"+e.FullTag()+">")
		}
	}
	return d.findMotors(f.Root, scope)
}

const (
	ignoredTags   = "other tools' tags are ignored"
	ignoredShapes = "meshes are not read, so contact is not looked for on these links"
)

func (r *reader) origin(path string) Pose {
	return Pose{r.vector(path+"@xyz", r3.Vec{}), rollPitchYaw(r.vector(path+"@rpy", r3.Vec{}))}
}

func (d *draft) addURDFLink(r *reader, scope, base string) error {
	name := nameOf(r.Element)
	link := &draftLink{Body: Body{Name: name}, scoped: scope + name, static: name == worldName}
	if link.static {
		link.scoped = scope + urdfWorld
	} else {
		link.Mass = r.number("inertial/mass@value", 0)
	}
	r.inertia(&link.Body, r.origin("inertial/origin"), "inertial/inertia@", 0)
	for i := range r.SelectElements("collision") {
		collision := fmt.Sprintf("collision[%d]", i+1)
		d.addShape(r, link, collision+"/geometry/", "@", r.origin(collision+"/origin"))
	}
	if r.err != nil {
		return r.err
	}
	return d.addLink(link, frame{pose: Identity, relativeTo: base})
}

// urdfWorld is the scoped name of a URDF's own link "world", which can have shapes as any other link does.
const urdfWorld = "<world>"

// addShape reads the solid below geometry. separator is "@" where its sizes are attributes, and "/" where elements.
func (d *draft) addShape(r *reader, link *draftLink, geometry, separator string, pose Pose) {
	element := r.FindElement(geometry + "*")
	if element == nil {
		return
	}
	shape, size := Shape{Form: element.Tag, Pose: pose}, geometry+element.Tag+separator
	switch shape.Form {
	case "box":
		shape.Half = r3.Scale(0.5, r.vector(size+"size", r3.Vec{}))
	case "sphere":
		shape.Half = r3.Scale(r.number(size+"radius", 0), r3.Vec{X: 1, Y: 1, Z: 1})
	case "cylinder", "capsule":
		radius := r.number(size+"radius", 0)
		shape.Half = r3.Vec{X: radius, Y: radius, Z: r.number(size+"length", 0) / 2}
	case "ellipsoid":
		shape.Half = r.vector(size+"radii", r3.Vec{})
	case "plane":
		shape.Half = r3.Vec{X: 1, Y: 1, Z: 1}
		shape.Pose = pose.times(Pose{Rotation: turning(unitZ, r.direction(size+"normal", unitZ), unitX)})
	default:
		d.remark(ignoredShapes, link.Name)
	}
	if min(shape.Half.X, shape.Half.Y, shape.Half.Z) > 0 {
		link.Shapes = append(link.Shapes, shape)
	}
}

func (d *draft) addURDFJoint(r *reader, scope, base string) error {
	joint := newJoint(r, scope)
	joint.parent = d.urdfLink(attribute(r.Element, "parent", "link"), scope, base)
	joint.child = d.urdfLink(attribute(r.Element, "child", "link"), scope, base)
	joint.origin = frame{pose: r.origin("origin"), relativeTo: joint.parent}
	if joint.Kind != Fixed {
		joint.Axis = r.direction("axis@xyz", unitX)
		joint.Damping, joint.Friction = r.number("dynamics@damping", 0), r.number("dynamics@friction", 0)
		joint.limit(r.number("limit@effort", 0), r.number("limit@velocity", 0))
		if !strings.EqualFold(attribute(r.Element, ".", "type"), "continuous") {
			joint.Stops.Min, joint.Stops.Max = r.number("limit@lower", 0), r.number("limit@upper", 0)
		}
		if leader := attribute(r.Element, "mimic", "joint"); leader != "" {
			joint.Mimic = &Mimic{leader, r.number("mimic@multiplier", 1), r.number("mimic@offset", 0)}
		}
	}
	if r.err != nil {
		return r.err
	}
	if slices.ContainsFunc(d.joints, func(other *draftJoint) bool { return other.child == joint.child }) {
		return ClosedChain(fmt.Sprintf("joint %q, a second parent of link %q,", joint.Name, attribute(r.Element, "child", "link")))
	}
	if _, declared := d.frames[joint.child]; declared {
		d.frames[joint.child] = joint.origin
	}
	return d.addJoint(joint)
}

// urdfLink returns the scoped name of a joint's link, and declares the world if the file has not.
func (d *draft) urdfLink(name, scope, base string) string {
	if _, declared := d.frames[scope+name]; declared || !strings.EqualFold(name, worldName) {
		return scope + name
	}
	if _, declared := d.frames[scope+urdfWorld]; !declared {
		d.remark("a link that is not declared is read as the fixed world", name)
		d.frames[scope+urdfWorld] = frame{pose: Identity, relativeTo: base, attachedTo: worldName}
	}
	return scope + urdfWorld
}

// applyGazeboTag takes from a <gazebo> tag what changes the dynamics.
func (d *draft) applyGazeboTag(r *reader, scope string) error {
	for _, e := range r.SelectElements("joint") {
		if parent := text(e, "parent"); parent != "" && (parent != worldName || attribute(e, ".", "type") != "fixed") {
			return ClosedChain(fmt.Sprintf("joint %q in a <gazebo> tag", nameOf(e)))
		}
	}
	reference := attribute(r.Element, ".", "reference")
	if joint := d.joint(scope, reference); joint != nil && r.SelectElement("springStiffness") != nil {
		joint.Stiffness, joint.Rest = r.number("springStiffness", 0), r.number("springReference", 0)
		d.remark("springs are taken from <gazebo> tags", reference)
	}
	if isFalse(text(r.Element, "gravity")) || isTrue(text(r.Element, "turnGravityOff")) {
		for _, link := range d.links {
			if link.scoped == scope+reference || reference == "" && strings.HasPrefix(link.scoped, scope) {
				link.Buoyancy = 1
				d.remark(weightless, link.Name)
			}
		}
	}
	return r.err
}

const weightless = "gravity is off, as the file asks, on these links"

// findMotors marks the joints that transmissions, ros2_control or Gazebo's plugins drive.
func (d *draft) findMotors(root *etree.Element, scope string) error {
	mark := func(name, by string) {
		if joint := d.joint(scope, name); joint != nil {
			joint.DrivenBy = by
		}
	}
	for _, e := range root.FindElements("transmission/joint") {
		mark(nameOf(e), "a transmission")
	}
	for _, e := range slices.Concat(root.FindElements("plugin"), root.FindElements("gazebo/plugin")) {
		if name := nameOf(e); strings.HasSuffix(name, "::ApplyJointForce") ||
			strings.Contains(name, "::Joint") && strings.HasSuffix(name, "Controller") {
			for _, joint := range e.SelectElements("joint_name") {
				mark(text(joint, "."), "a Gazebo plugin")
			}
		}
	}
	for _, e := range root.FindElements("ros2_control/joint[command_interface]") {
		mark(nameOf(e), "ros2_control")
		if joint := d.joint(scope, nameOf(e)); joint != nil {
			const limit = "command_interface[@name='effort']/param[@name='%s']"
			r := &reader{Element: e}
			joint.Effort.Min = max(joint.Effort.Min, r.number(fmt.Sprintf(limit, "min"), joint.Effort.Min))
			joint.Effort.Max = min(joint.Effort.Max, r.number(fmt.Sprintf(limit, "max"), joint.Effort.Max))
			if r.err != nil {
				return r.err
			}
		}
	}
	return nil
}
