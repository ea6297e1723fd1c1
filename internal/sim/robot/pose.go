package robot

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// A Pose is a rigid motion: a rotation, then a translation.
type Pose struct {
	Position r3.Vec
	Rotation r3.Rotation
}

// Identity is the pose that moves nothing.
var Identity = Pose{Rotation: r3.Rotation{Real: 1}}

var unitX, unitY, unitZ = r3.Vec{X: 1}, r3.Vec{Y: 1}, r3.Vec{Z: 1}

func (p Pose) apply(point r3.Vec) r3.Vec { return r3.Add(p.Position, p.Rotation.Rotate(point)) }

// times takes local, which is given in p's frame, into the frame that p is given in.
func (p Pose) times(local Pose) Pose {
	return Pose{p.apply(local.Position), compose(p.Rotation, local.Rotation)}
}

func (p Pose) inverse() Pose {
	back := r3.Rotation(quat.Conj(quat.Number(p.Rotation)))
	return Pose{r3.Scale(-1, back.Rotate(p.Position)), back}
}

func compose(outer, inner r3.Rotation) r3.Rotation {
	return r3.Rotation(quat.Mul(quat.Number(outer), quat.Number(inner)))
}

// rollPitchYaw turns about the fixed x, y and z axes, in that order.
func rollPitchYaw(angles r3.Vec) r3.Rotation {
	return compose(r3.NewRotation(angles.Z, unitZ),
		compose(r3.NewRotation(angles.Y, unitY), r3.NewRotation(angles.X, unitX)))
}

// turning returns a rotation that takes the unit vector from to the unit vector to.
// If they are opposite, it is half a turn about spare, which must be square to both.
func turning(from, to, spare r3.Vec) r3.Rotation {
	axis := r3.Cross(from, to)
	angle := math.Atan2(r3.Norm(axis), r3.Dot(from, to))
	if r3.Norm(axis) < 1e-12 {
		axis = spare
	}
	return r3.NewRotation(angle, axis)
}

// principal splits an inertia tensor into its principal moments and the rotation to their axes.
func principal(tensor *mat.SymDense) (r3.Vec, r3.Rotation) {
	var eigen mat.EigenSym
	if !eigen.Factorize(tensor, true) {
		return r3.Vec{X: math.NaN()}, Identity.Rotation
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	axis := func(j int) r3.Vec { return r3.Vec{X: axes.At(0, j), Y: axes.At(1, j), Z: axes.At(2, j)} }
	first := turning(unitX, axis(0), unitZ)
	y := first.Rotate(unitY)
	twist := math.Atan2(r3.Dot(axis(0), r3.Cross(y, axis(1))), r3.Dot(y, axis(1)))
	moments := eigen.Values(nil)
	return r3.Vec{X: moments[0], Y: moments[1], Z: moments[2]}, compose(r3.NewRotation(twist, axis(0)), first)
}

// Inertia returns uᵀIv, where I is the body's inertia about its centre of mass in the world's axes.
func (b *Body) Inertia(u, v r3.Vec) float64 {
	back := b.Centre.inverse().Rotation
	u, v = back.Rotate(u), back.Rotate(v)
	return b.Moments.X*u.X*v.X + b.Moments.Y*u.Y*v.Y + b.Moments.Z*u.Z*v.Z
}

// setInertia gives the body the tensor, which is about the origin of frame and in its axes.
func (b *Body) setInertia(frame Pose, tensor *mat.SymDense) {
	moments, axes := principal(tensor)
	b.Moments, b.Centre = moments, frame.times(Pose{Rotation: axes})
}
