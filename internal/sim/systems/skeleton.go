package systems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/khjb/khjb/internal/sim/robot"
)

// A Skeleton is a robot as rods between its moving joints. Meshes are often absent, and this needs none.
type Skeleton struct {
	Limbs   []Limb
	Gravity r3.Vec
}

// A Limb is all that one joint moves before the next joint. Points are in the world's frame.
type Limb struct {
	Joint  r3.Vec
	Ends   []r3.Vec // the next joints, or else the tip
	Last   bool     // It carries no other limb.
	Driven bool
	Rail   []r3.Vec // the two ends of a sliding joint's range
}

// A Poser is a Simulator that knows its robot's shape.
type Poser interface{ Pose(x []float64) Skeleton }

// Pose returns the robot at the state x.
func (l *layout) Pose(x []float64) Skeleton {
	q, position := slices.Clone(l.home), make([]float64, len(l.moving))
	l.split(position, make([]float64, len(l.moving)), x)
	for j, body := range l.moving {
		q[body] = position[j]
	}
	model := l.robot.At(q)
	skeleton := Skeleton{Gravity: model.Gravity}
	for j, body := range l.moving {
		joint := model.Bodies[body].Joint
		limb := Limb{Joint: joint.Anchor, Driven: l.input[j] != none}
		for _, other := range l.moving {
			if model.Carrier(model.Bodies[other].Parent, l.moving) == body {
				limb.Ends = append(limb.Ends, model.Bodies[other].Joint.Anchor)
			}
		}
		limb.Last = len(limb.Ends) == 0
		if limb.Last {
			limb.Ends = []r3.Vec{l.tip(model, body)}
		}
		if joint.Kind == robot.Prismatic && l.position[j] != none {
			span := l.spec.States[l.position[j]].Range
			for _, end := range []float64{span.Low, span.High} {
				limb.Rail = append(limb.Rail, r3.Add(joint.Anchor, r3.Scale(end-position[j], joint.Axis)))
			}
		}
		skeleton.Limbs = append(skeleton.Limbs, limb)
	}
	return skeleton
}

// tip returns the far end of the uniform rod that has a limb's centre of mass and inertia.
// That is exact for a rod and for a point mass.
func (l *layout) tip(model *robot.Model, limb int) r3.Vec {
	joint := model.Bodies[limb].Joint
	var mass, inertia float64
	var moment r3.Vec
	for i := range model.Bodies {
		if body := &model.Bodies[i]; model.Carrier(i, l.moving) == limb {
			arm := r3.Sub(body.Centre.Position, joint.Anchor)
			mass, moment = mass+body.Mass, r3.Add(moment, r3.Scale(body.Mass, arm))
			inertia += body.Inertia(joint.Axis, joint.Axis) + body.Mass*r3.Norm2(r3.Cross(joint.Axis, arm))
		}
	}
	if mass == 0 {
		return joint.Anchor
	}
	centre := r3.Scale(1/mass, moment)
	reach := r3.Norm(r3.Cross(joint.Axis, centre))
	if reach > 0 && joint.Kind == robot.Revolute {
		half := math.Sqrt(3 * max(0, inertia/mass-reach*reach))
		centre = r3.Scale(1+min(half/reach, 1), centre)
	}
	return r3.Add(joint.Anchor, centre)
}
