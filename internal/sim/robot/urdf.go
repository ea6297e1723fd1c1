package robot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r1"
	"gonum.org/v1/gonum/spatial/r3"
)

// addURDF adds a robot whose names start with scope, and whose root link lies in the frame base.
func (d *draft) addURDF(f *File, scope, base string) error {
	for _, e := range f.Root.SelectElements("link") {
		if err := d.addURDFLink(&reader{Element: e}, scope, base); err != nil {
			return err
		}
	}
	first := len(d.joints)
	for _, e := range f.Root.SelectElements("joint") { // and Drake's drake:joint
		if err := d.addURDFJoint(&reader{Element: e}, scope, base); err != nil {
			return err
		}
	}
	for _, e := range f.Root.ChildElements() {
		err := refuseTie(e)
		switch {
		case e.FullTag() == "gazebo":
			err = d.applyGazeboTag(&reader{Element: e}, scope)
		case e.FullTag() == "mujoco":
			err = d.applyMuJoCoTag(&reader{Element: e})
		case !slices.Contains([]string{"link", "joint", "material", "transmission", "ros2_control"}, e.Tag):
			d.remark(ignoredTags, "<"+e.FullTag()+">")
		}
		if err != nil {
			return err
		}
	}
	err := d.findMotors(f.Root, scope)
	readZeroEfforts(d.joints[first:])
	return err
}

const (
	ignoredTags   = "other tools' tags are ignored"
	ignoredShapes = "meshes are not read, so contact is not looked for on these links"
)

func (r *reader) origin(path string) Pose {
	pose := Pose{r.vector(path+"@xyz", r3.Vec{}), rollPitchYaw(r.vector(path+"@rpy", r3.Vec{}))}
	if attribute(r.Element, path, "quat_xyzw") != "" {
		pose.Rotation = r.rotation(path, r.numbers(path+"@quat_xyzw", 0, 0, 0, 1))
	}
	return pose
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
	link.measureRadius(r, "@", func(r *reader) Pose { return r.origin("origin") })
	if r.err != nil {
		return r.err
	}
	return d.addLink(link, frame{pose: Identity, relativeTo: base})
}

// urdfWorld is the scoped name of a URDF's own link "world", which can have shapes as any other link does.
const urdfWorld = "<world>"

func (d *draft) addURDFJoint(r *reader, scope, base string) error {
	joint := newJoint(r, scope)
	joint.parent = d.urdfLink(attribute(r.Element, "parent", "link"), scope, base)
	joint.child = d.urdfLink(attribute(r.Element, "child", "link"), scope, base)
	joint.origin = frame{pose: r.origin("origin"), relativeTo: joint.parent}
	if joint.Kind != Fixed {
		joint.Axis = r.direction("axis@xyz", unitX)
		joint.Damping, joint.Friction = r.number("dynamics@damping", 0), r.number("dynamics@friction", 0)
		joint.limit(r.number("limit@effort", 0), r.number("limit@velocity", 0))
		joint.zeroEffort = r.number("limit@effort", -1) == 0
		if !isContinuous(r) {
			joint.readURDFStops(r)
		}
		joint.findEnforced(r)
		joint.doubtAttributes(r)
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

// readURDFStops takes a safety controller's soft limits for stops, since it overrides the effort beyond them.
func (j *Joint) readURDFStops(r *reader) {
	j.Stops = r1.Interval{Min: r.number("limit@lower", 0), Max: r.number("limit@upper", 0)}
	soft := r1.Interval{
		Min: r.number("safety_controller@soft_lower_limit", 0), Max: r.number("safety_controller@soft_upper_limit", 0),
	}
	if both := Overlap(j.Stops, soft); both.Min < both.Max {
		j.Stops = both
	}
	// A revolute joint must have limits in URDF, and this is how many files write one that has none.
	if j.Kind == Revolute && math.Abs(j.Stops.Max-j.Stops.Min-2*math.Pi) < turnRounding {
		j.Stops = Unlimited
		j.Doubt("limits exactly a whole turn apart are read as none, so check that these joints turn freely")
	}
}

// doubtAttributes reports those that some tools add to a joint's dynamics and limits.
func (j *Joint) doubtAttributes(r *reader) {
	read := []string{"damping", "friction", "lower", "upper", "effort", "velocity"}
	for _, e := range slices.Concat(r.SelectElements("dynamics"), r.SelectElements("limit")) {
		for _, a := range e.Attr {
			if !slices.Contains(read, a.Key) && !allZero(a.Value) {
				j.Doubt(fmt.Sprintf("%s in <%s> is not simulated, and is taken not to matter, on", a.FullKey(), e.Tag))
			}
		}
	}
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
