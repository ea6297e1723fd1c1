package robot

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// shape reads the solid below geometry, and reports false for one such as a mesh, which it cannot read.
// separator is "@" where its sizes are attributes, and "/" where they are elements.
func (r *reader) shape(geometry, separator string, pose Pose) (Shape, bool) {
	element := r.FindElement(geometry + "*")
	if element == nil {
		return Shape{}, true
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
		return shape, false
	}
	return shape, true
}

func (d *draft) addShape(r *reader, link *draftLink, geometry, separator string, pose Pose) {
	shape, known := r.shape(geometry, separator, pose)
	if !known {
		d.remark(ignoredShapes, link.Name)
	} else if min(shape.Half.X, shape.Half.Y, shape.Half.Z) > 0 {
		link.Shapes = append(link.Shapes, shape)
	}
}

// measureRadius sets Radius from all of a link's shapes, seen or solid, unless one of them cannot be read.
func (b *Body) measureRadius(link *reader, separator string, place func(*reader) Pose) {
	var radius float64
	for _, e := range slices.Concat(link.SelectElements("collision"), link.SelectElements("visual")) {
		r := &reader{Element: e}
		shape, known := r.shape("geometry/", separator, place(r))
		if !known || r.err != nil || attribute(e, "pose", "relative_to") != "" {
			return
		}
		if shape.Form == "capsule" {
			shape.Half.Z += shape.Half.X
		}
		radius = max(radius, r3.Norm(r3.Sub(shape.Pose.Position, b.Centre.Position))+r3.Norm(shape.Half))
	}
	b.Radius = radius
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
