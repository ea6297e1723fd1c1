package robot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

func (d *draft) addSDFLink(r *reader, s sdfScope) error {
	name := nameOf(r.Element)
	link := &draftLink{Body: Body{Name: name}, scoped: s.prefix + name, static: s.static}
	link.Permeable = !s.collide && !isTrue(text(r.Element, "self_collide"))
	if isFalse(text(r.Element, "gravity")) {
		link.Buoyancy = 1
		d.remark(weightless, name)
	}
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
			d.remark("a missing mass is 1 kg and a missing inertia 1 kg·m², as in Gazebo", name)
		}
		if other := attribute(r.Element, "inertial/pose", "relative_to"); other != "" && other != name {
			r.failf("its inertial is placed relative to %q, and must be relative to the link", other)
		}
		link.Mass = r.number("inertial/mass", 1)
		r.inertia(&link.Body, r.pose("inertial/pose"), "inertial/inertia/", 1)
	}
	if r.err != nil {
		return r.err
	}
	return d.addLink(link, place)
}

// fill gives the body the inertia of its shapes at those densities, scaled to mass if that is not 0.
func (b *Body) fill(densities []float64, mass float64) {
	parts := make([]Body, len(b.Shapes))
	var centre r3.Vec
	for i, shape := range b.Shapes {
		volume, spread := shape.measure()
		part := &parts[i]
		part.Mass, part.Centre = densities[i]*volume, shape.Pose
		part.Moments = r3.Scale(part.Mass, r3.Vec{
			X: spread.Y + spread.Z, Y: spread.X + spread.Z, Z: spread.X + spread.Y,
		})
		b.Mass, centre = b.Mass+part.Mass, r3.Add(centre, r3.Scale(part.Mass, shape.Pose.Position))
	}
	b.Centre = Identity
	if b.Mass <= 0 {
		return
	}
	centre = r3.Scale(1/b.Mass, centre)
	scale := cmp.Or(mass, b.Mass) / b.Mass
	tensor, axes := mat.NewSymDense(3, nil), []r3.Vec{unitX, unitY, unitZ}
	for _, part := range parts {
		arm := r3.Sub(part.Centre.Position, centre)
		for i, u := range axes {
			for j, v := range axes[:i+1] {
				tensor.SetSym(i, j, tensor.At(i, j)+
					scale*(part.Inertia(u, v)+part.Mass*r3.Dot(r3.Cross(u, arm), r3.Cross(v, arm))))
			}
		}
	}
	b.Mass *= scale
	b.setInertia(Pose{centre, Identity.Rotation}, tensor)
}

// measure returns the shape's volume, and the mean of x², y² and z² over it.
func (s Shape) measure() (volume float64, spread r3.Vec) {
	x, y, z := s.Half.X, s.Half.Y, s.Half.Z
	squares := r3.Vec{X: x * x, Y: y * y, Z: z * z}
	tube, ball := 2*math.Pi*x*x*z, 4*math.Pi/3*x*x*x
	switch s.Form {
	case "box":
		return 8 * x * y * z, r3.Scale(1.0/3, squares)
	case "sphere", "ellipsoid":
		return 4 * math.Pi / 3 * x * y * z, r3.Scale(1.0/5, squares)
	case "cylinder":
		return tube, r3.Vec{X: x * x / 4, Y: x * x / 4, Z: z * z / 3}
	case "capsule":
		across := (tube*x*x/4 + ball*x*x/5) / (tube + ball)
		return tube + ball, r3.Vec{X: across, Y: across, Z: (tube*z*z/3 + ball*(z*z+0.75*z*x+x*x/5)) / (tube + ball)}
	}
	return 0, r3.Vec{}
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
