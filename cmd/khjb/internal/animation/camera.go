package animation

import (
	"math"

	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/khjb/khjb/internal/sim/systems"
)

// A camera projects the world onto the stage, without perspective.
type camera struct {
	right, up r3.Vec
	centre    gg.Point // of the view, in metres
	scale     float64  // pixels a metre
}

// newCamera faces the upright plane in which the robot moves, or looks from a little above if there is none, and
// frames all the poses.
func newCamera(poses []systems.Skeleton) camera {
	up := r3.Vec{Z: 1}
	if gravity := poses[0].Gravity; r3.Norm(gravity) > 0 {
		up = r3.Unit(r3.Scale(-1, gravity))
	}
	view, flat := leastMotion(poses, up)
	c, elevation := camera{right: across(up)}, obliqueElevation
	if math.Abs(r3.Dot(view, up)) < mostUpright {
		c.right = r3.Unit(r3.Cross(up, view))
		if flat {
			elevation = 0
		}
	}
	if c.right.X+c.right.Y+c.right.Z < 0 {
		c.right = r3.Scale(-1, c.right)
	}
	c.up = r3.Add(r3.Scale(math.Cos(elevation), up), r3.Scale(math.Sin(elevation), r3.Cross(up, c.right)))
	c.frame(poses)
	return c
}

// across returns a unit vector square to the unit vector v.
func across(v r3.Vec) r3.Vec {
	if math.Abs(v.X) > 0.9 {
		return r3.Unit(r3.Cross(v, r3.Vec{Y: 1}))
	}
	return r3.Unit(r3.Cross(v, r3.Vec{X: 1}))
}

// leastMotion returns the direction in which the robot moves least, and whether that is hardly at all.
func leastMotion(poses []systems.Skeleton, up r3.Vec) (direction r3.Vec, flat bool) {
	scatter, first := mat.NewSymDense(3, nil), points(poses[0])
	add := func(weight float64, v r3.Vec) {
		scatter.SymRankOne(scatter, weight, mat.NewVecDense(3, []float64{v.X, v.Y, v.Z}))
	}
	// These break ties, for a robot that moves along one line or not at all.
	add(1e-9, up)
	for _, limb := range poses[0].Limbs {
		add(1e-6, r3.Sub(limb.Ends[0], limb.Joint))
	}
	for _, pose := range poses {
		for i, point := range points(pose) {
			add(1, r3.Sub(point, first[i]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scatter, true) {
		return across(up), true
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	return r3.Vec{X: vectors.At(0, 0), Y: vectors.At(1, 0), Z: vectors.At(2, 0)}, values[0] <= flatVariance*values[2]
}

func points(pose systems.Skeleton) (all []r3.Vec) {
	for _, limb := range pose.Limbs {
		all = append(append(all, limb.Joint), limb.Ends...)
	}
	return all
}

func (c *camera) frame(poses []systems.Skeleton) {
	low, high := gg.Point{X: math.Inf(1), Y: math.Inf(1)}, gg.Point{X: math.Inf(-1), Y: math.Inf(-1)}
	for _, pose := range poses {
		for _, point := range points(pose) {
			x, y := r3.Dot(point, c.right), r3.Dot(point, c.up)
			low, high = gg.Point{X: min(low.X, x), Y: min(low.Y, y)}, gg.Point{X: max(high.X, x), Y: max(high.Y, y)}
		}
	}
	const least = 1e-6 // metres, for a robot that is one point
	c.centre = low.Interpolate(high, 0.5)
	c.scale = min((width-6*margin)/max(high.X-low.X, least), (stageHeight-3*margin)/max(high.Y-low.Y, least))
}

func (c *camera) project(point r3.Vec) gg.Point {
	return gg.Point{
		X: width/2 + c.scale*(r3.Dot(point, c.right)-c.centre.X),
		Y: stageHeight/2 - c.scale*(r3.Dot(point, c.up)-c.centre.Y),
	}
}
