package robot

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// At returns the same robot, described in configuration q.
func (m *Model) At(q []float64) *Model {
	moved := &Model{Bodies: slices.Clone(m.Bodies), Gravity: m.Gravity}
	motions := make([]Pose, len(m.Bodies))
	for i := range moved.Bodies {
		body := &moved.Bodies[i]
		motions[i] = body.Joint.motion(q[i])
		if body.Parent != World {
			motions[i] = motions[body.Parent].times(motions[i])
		}
		body.move(motions[i])
		body.Joint.Zero = q[i]
	}
	return moved
}

// Holding returns the robot with every joint but the moving ones fixed at its position in q.
func (m *Model) Holding(q []float64, moving []int) *Model {
	q = slices.Clone(q)
	for _, i := range moving {
		q[i] = m.Bodies[i].Joint.Zero
	}
	held := m.At(q)
	for i := range held.Bodies {
		if !slices.Contains(moving, i) {
			held.Bodies[i].Joint.Kind = Fixed
		}
	}
	return held
}

func (j *Joint) motion(position float64) Pose {
	switch j.Kind {
	case Revolute:
		turn := r3.NewRotation(position-j.Zero, j.Axis)
		return Pose{r3.Sub(j.Anchor, turn.Rotate(j.Anchor)), turn}
	case Prismatic:
		return Pose{r3.Scale(position-j.Zero, j.Axis), Identity.Rotation}
	}
	return Identity
}

func (b *Body) move(motion Pose) {
	b.Centre = motion.times(b.Centre)
	b.Joint.Anchor, b.Joint.Axis = motion.apply(b.Joint.Anchor), motion.Rotation.Rotate(b.Joint.Axis)
	b.Shapes = slices.Clone(b.Shapes)
	for i := range b.Shapes {
		b.Shapes[i].Pose = motion.times(b.Shapes[i].Pose)
	}
}

// Carries reports whether the joint of carrier moves body.
func (m *Model) Carries(carrier, body int) bool {
	return m.Carrier(body, []int{carrier}) == carrier
}

// velocities returns how fast body's centre of mass moves, and how fast it turns, per unit speed of carrier's joint.
func (m *Model) velocities(carrier, body int) (linear, angular r3.Vec) {
	joint := &m.Bodies[carrier].Joint
	switch {
	case !m.Carries(carrier, body):
		return r3.Vec{}, r3.Vec{}
	case joint.Kind == Prismatic:
		return joint.Axis, r3.Vec{}
	}
	return r3.Cross(joint.Axis, r3.Sub(m.Bodies[body].Centre.Position, joint.Anchor)), joint.Axis
}

// Potential returns the energy in gravity and springs, in the configuration in which m is described.
func (m *Model) Potential() float64 {
	var energy float64
	for _, body := range m.Bodies {
		stretch := body.Joint.Zero - body.Joint.Rest
		energy += body.Joint.Stiffness*stretch*stretch/2 - r3.Dot(m.weight(&body), body.Centre.Position)
	}
	return energy
}

func (m *Model) weight(body *Body) r3.Vec { return r3.Scale(body.Mass*(1-body.Buoyancy), m.Gravity) }

// Load returns ∂Potential/∂q for carrier's joint: the effort that holds it still.
func (m *Model) Load(carrier int) float64 {
	joint := &m.Bodies[carrier].Joint
	load := joint.Stiffness * (joint.Zero - joint.Rest)
	for i := carrier; i < len(m.Bodies); i++ {
		linear, _ := m.velocities(carrier, i)
		load -= r3.Dot(m.weight(&m.Bodies[i]), linear)
	}
	return load
}

// Lift returns the effort on carrier's joint of the weight that Buoyancy cancels.
func (m *Model) Lift(carrier int) float64 {
	var lift float64
	for i := carrier; i < len(m.Bodies); i++ {
		linear, _ := m.velocities(carrier, i)
		lift -= m.Bodies[i].Mass * m.Bodies[i].Buoyancy * r3.Dot(m.Gravity, linear)
	}
	return lift
}

// MassMatrix returns M, where ½q̇ᵀMq̇ is the kinetic energy and q̇ the speeds of the moving bodies' joints.
func (m *Model) MassMatrix(moving []int) *mat.SymDense {
	mass := mat.NewSymDense(len(moving), nil)
	for a, first := range moving {
		for b, second := range moving[:a+1] {
			var sum float64
			for i := range m.Bodies {
				linearA, angularA := m.velocities(first, i)
				linearB, angularB := m.velocities(second, i)
				sum += m.Bodies[i].Mass*r3.Dot(linearA, linearB) + m.Bodies[i].Inertia(angularA, angularB)
			}
			if a == b {
				sum += m.Bodies[first].Joint.Armature
			}
			mass.SetSym(a, b, sum)
		}
	}
	return mass
}

// CheckInertia names a moving joint that has nothing to push against, so that its acceleration is undefined.
func (m *Model) CheckInertia(moving []int) error {
	mass := m.MassMatrix(moving)
	for i, body := range moving {
		// The last pivot is the inertia that this joint feels while the earlier ones are free.
		var factor mat.Cholesky
		if factor.Factorize(mass.SliceSym(0, i+1)) {
			if pivot := factor.RawU().At(i, i); pivot*pivot > max(Negligible, 1e-12*mass.At(i, i)) {
				continue
			}
		}
		return fmt.Errorf("joint %q moves no mass of its own, so its acceleration is undefined: "+
			"give link %q a mass and an inertia, or leave the joint out of the states", m.Bodies[body].Joint.Name, m.Bodies[body].Name)
	}
	return nil
}
