package robot

import (
	"fmt"
	"math"
	"slices"
)

func (d *draft) addSDFLink(r *reader, s sdfScope) error {
	name := nameOf(r.Element)
	link := &draftLink{Body: Body{Name: name}, scoped: s.prefix + name, static: s.static}
	link.Permeable = !s.collide && !isTrue(text(r.Element, "self_collide"))
	if isFalse(text(r.Element, "gravity")) {
		link.Buoyancy = 1
		d.remark(weightless, name)
	}
	link.windy = s.windy || isTrue(text(r.Element, "enable_wind"))
	link.Unmodelled = inUse(r.Element, "kinematic", "velocity_decay", "inertial/fluid_added_mass")
	place := r.placement(s, s.frame)

	var densities []float64
	for i := range r.SelectElements("collision") {
		collision := fmt.Sprintf("collision[%d]/", i+1)
		if other := attribute(r.Element, collision+"pose", "relative_to"); other != "" && other != name {
			d.remark("shapes placed relative to another frame are not read, so contact is not looked for on them", name)
			continue
		}
		d.addShape(r, link, collision+"geometry/", "/", r.pose(collision+"pose"))
		if len(link.Shapes) > len(densities) {
			densities = append(densities, r.number(collision+"density", r.number("inertial/density", 1000)))
		}
	}

	if isTrue(attribute(r.Element, "inertial", "auto")) {
		link.fill(densities, r.number("inertial/mass", 0))
		if len(densities) == 0 || len(densities) < len(r.SelectElements("collision")) {
			link.Mass = math.NaN() // an error only if the link turns out to move
		}
	} else {
		if !s.static && (r.FindElement("inertial/mass") == nil || r.FindElement("inertial/inertia") == nil) {
			link.Doubts = append(link.Doubts, "a missing mass is 1 kg and a missing inertia 1 kg·m², as in Gazebo, on")
		}
		if other := attribute(r.Element, "inertial/pose", "relative_to"); other != "" && other != name {
			r.failf("its inertial is placed relative to %q, and must be relative to the link", other)
		}
		link.Mass = r.number("inertial/mass", 1)
		r.inertia(&link.Body, r.pose("inertial/pose"), "inertial/inertia/", 1)
		link.measureRadius(r, "/", func(r *reader) Pose { return r.pose("pose") })
	}
	if r.err != nil {
		return r.err
	}
	return d.addLink(link, place)
}

func (d *draft) addSDFJoint(r *reader, s sdfScope) error {
	joint := newJoint(r, s.prefix)
	if s.static { // nothing in it moves, and its links are fixed one by one
		return nil
	}
	joint.parent, joint.child = s.name(text(r.Element, "parent"), ""), s.name(text(r.Element, "child"), "")
	joint.origin = r.placement(s, joint.child)
	d.addFrame(s.prefix+joint.Name, joint.origin, joint.child)
	if joint.Kind != Fixed {
		joint.Axis = r.direction("axis/xyz", unitZ)
		joint.axisIn = s.name(attribute(r.Element, "axis/xyz", "expressed_in"), "")
		// Until SDF 1.4 an axis was always in the model's frame.
		if old := slices.Contains([]string{"1.2", "1.3", "1.4"}, attribute(s.file.Root, ".", "version")); old ||
			isTrue(text(r.Element, "axis/use_parent_model_frame")) {
			joint.axisIn = s.frame
		}
		joint.Damping, joint.Friction = r.number("axis/dynamics/damping", 0), r.number("axis/dynamics/friction", 0)
		joint.Stiffness, joint.Rest = r.number("axis/dynamics/spring_stiffness", 0),
			r.number("axis/dynamics/spring_reference", 0)
		joint.limit(r.number("axis/limit/effort", 0), r.number("axis/limit/velocity", 0))
		joint.Motorless = r.number("axis/limit/effort", -1) == 0
		joint.addRotor(r, "drake:rotor_inertia", "drake:gear_ratio")
		joint.Unmodelled = inUse(r.Element, "physics/ode/max_force")
		if leader := attribute(r.Element, "drake:mimic", "joint"); leader != "" {
			joint.Mimic = &Mimic{leader, r.number("drake:mimic@multiplier", 1), r.number("drake:mimic@offset", 0)}
		}
		if attribute(r.Element, ".", "type") != "continuous" {
			joint.Stops.Min, joint.Stops.Max = r.number("axis/limit/lower", Unlimited.Min),
				r.number("axis/limit/upper", Unlimited.Max)
		}
		if leader := attribute(r.Element, "axis/mimic", "joint"); leader != "" {
			multiplier := r.number("axis/mimic/multiplier", 1)
			joint.Mimic = &Mimic{
				leader, multiplier, r.number("axis/mimic/offset", 0) - multiplier*r.number("axis/mimic/reference", 0),
			}
		}
	}
	if r.err != nil {
		return r.err
	}
	return d.addJoint(joint)
}
