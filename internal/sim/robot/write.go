package robot

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/spatial/r1"
	"gonum.org/v1/gonum/spatial/r3"
)

// The engines get files in which bodies and joints are numbered, so that no name needs escaping.
// A file for probes has no stops and no dry friction, because they would change a probe without a word.
// A file for runs has both, and no shapes.

// WrittenJoint is the name in those files of a body's joint.
func WrittenJoint(body int) string { return fmt.Sprint("j", body) }

// Solid returns the body with a Speck in place of any mass or moment that it lacks.
func (b Body) Solid() Body {
	b.Mass = max(b.Mass, Speck)
	b.Moments = r3.Vec{X: max(b.Moments.X, Speck), Y: max(b.Moments.Y, Speck), Z: max(b.Moments.Z, Speck)}
	return b
}

// far stands for infinity, which the engines do not read.
const far = 1e16

// finiteStops also parts stops that meet, which lock a joint, since MuJoCo refuses those.
func (j *Joint) finiteStops() r1.Interval {
	return r1.Interval{Min: max(j.Stops.Min, -far), Max: min(max(j.Stops.Max, j.Stops.Min+1e-9), far)}
}

func spaced(v r3.Vec) string { return fmt.Sprint(v.X, v.Y, v.Z) }

// MJCF writes the model for MuJoCo, whose body i+1 is the model's body i. MuJoCo's compiler refuses a point mass
// and an inertia that no solid has, so each body gets a stand-in, to be replaced by Solid once loaded.
// step is the time step of runs, or 0 for probes.
func (m *Model) MJCF(step float64) string {
	var text strings.Builder
	fmt.Fprintf(&text, `<mujoco><compiler angle="radian"/><option gravity="%s"><flag filterparent="disable"/></option>`, spaced(m.Gravity))
	if step > 0 { // MuJoCo's constraints are soft by default: its friction would creep, and its stops give.
		fmt.Fprintf(&text, `<option timestep="%v" integrator="implicitfast"/><default><joint solreflimit="%v 1" solreffriction="%[2]v 1" `+
			`solimplimit="0.99 0.99" solimpfriction="0.9999 0.9999"/></default>`, step, 2*step)
	}
	text.WriteString("<worldbody>")
	m.writeMJCFChildren(&text, World, step > 0)
	return text.String() + "</worldbody></mujoco>"
}

func (m *Model) writeMJCFChildren(text *strings.Builder, parent int, forRuns bool) {
	place := func(p Pose) string {
		return fmt.Sprintf(`pos="%s" quat="%v %v %v %v"`, spaced(p.Position), p.Rotation.Real, p.Rotation.Imag, p.Rotation.Jmag, p.Rotation.Kmag)
	}
	for i, body := range m.Bodies {
		if body.Parent != parent {
			continue
		}
		fmt.Fprintf(text, `<body name="b%d" gravcomp="%v" simple="false"><inertial %s mass="1" diaginertia="1 1 1"/>`, i, body.Buoyancy, place(body.Centre))
		if joint := body.Joint; joint.Kind != Fixed {
			fmt.Fprintf(text, `<joint name="%s" type="%s" pos="%s" axis="%s" damping="%v" stiffness="%v" springref="%v" armature="%v"`,
				WrittenJoint(i), map[Kind]string{Revolute: "hinge", Prismatic: "slide"}[joint.Kind],
				spaced(joint.Anchor), spaced(joint.Axis), joint.Damping, joint.Stiffness, joint.Rest, joint.Armature)
			if stops := joint.finiteStops(); forRuns {
				fmt.Fprintf(text, ` frictionloss="%v" limited="%v" range="%v %v"`, joint.Friction, joint.Stops != Unlimited, stops.Min, stops.Max)
			}
			text.WriteString("/>")
		}
		if forRuns {
			body.Shapes = nil
		}
		for _, shape := range body.Shapes {
			if shape.Form == "cylinder" || shape.Form == "capsule" {
				shape.Half.Y = shape.Half.Z
			}
			fmt.Fprintf(text, `<geom type="%s" size="%s" %s/>`, shape.Form, spaced(shape.Half), place(shape.Pose))
		}
		m.writeMJCFChildren(text, i, forRuns)
		text.WriteString("</body>")
	}
}

// SDF writes the model as a world for Gazebo, without its shapes.
func (m *Model) SDF(forRuns bool) string {
	var text strings.Builder
	fmt.Fprintf(&text, `<sdf version="1.9"><world name="w"><gravity>%s</gravity><model name="m">`, spaced(m.Gravity))
	for i, body := range m.Bodies {
		body = body.Solid()
		fmt.Fprintf(&text, `<link name="b%d"><inertial><pose>%s 0 0 0</pose><mass>%v</mass><inertia>`, i, spaced(body.Centre.Position), body.Mass)
		for j, u := range []r3.Vec{unitX, unitY, unitZ} {
			for k, v := range []r3.Vec{unitX, unitY, unitZ}[j:] {
				fmt.Fprintf(&text, "<i%c%c>%v</i%[1]c%[2]c>", 'x'+j, 'x'+j+k, body.Inertia(u, v))
			}
		}
		parent, joint := worldName, body.Joint
		if body.Parent != World {
			parent = fmt.Sprint("b", body.Parent)
		}
		fmt.Fprintf(&text, `</inertia></inertial></link><joint name="%s" type="%s"><parent>%s</parent><child>b%d</child>`,
			WrittenJoint(i), map[Kind]string{Fixed: "fixed", Revolute: "revolute", Prismatic: "prismatic"}[joint.Kind],
			parent, i)
		if joint.Kind != Fixed {
			fmt.Fprintf(&text, `<pose>%s 0 0 0</pose><axis><xyz>%s</xyz><dynamics><damping>%v</damping>`+
				`<spring_stiffness>%v</spring_stiffness><spring_reference>%v</spring_reference>`,
				spaced(joint.Anchor), spaced(joint.Axis), joint.Damping, joint.Stiffness, joint.Rest-joint.Zero)
			if stops := joint.finiteStops(); forRuns {
				fmt.Fprintf(&text, `<friction>%v</friction></dynamics>`+
					`<limit><lower>%v</lower><upper>%v</upper><velocity>%v</velocity></limit></axis>`,
					joint.Friction, stops.Min-joint.Zero, stops.Max-joint.Zero, min(joint.Speed, far))
			} else {
				text.WriteString("</dynamics></axis>")
			}
		}
		text.WriteString("</joint>")
	}
	return text.String() + "</model></world></sdf>"
}
