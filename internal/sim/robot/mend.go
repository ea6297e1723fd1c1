package robot

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Mend reads limits as their authors meant them, notes what it did, and refuses what no reading can save.
func (m *Model) Mend() error {
	movable := m.Movable()
	if welded := m.Welded(); len(movable) == 0 && len(welded) > 0 {
		joint := &m.Bodies[welded[0]].Joint
		return UnsupportedJoint(joint.Name, joint.Welded)
	} else if len(movable) == 0 {
		return errors.New("it has no joint that moves: name the file of the whole robot, not one of macros, parts or a static model")
	}
	m.mendStops(movable)
	return m.checkMasses(movable)
}

func (m *Model) mendStops(movable []int) {
	var distant []string
	for _, i := range movable {
		joint := &m.Bodies[i].Joint
		switch stops := joint.Stops; {
		case stops == Unlimited:
			continue
		case stops.Min > stops.Max || stops.Min == 0 && stops.Max == 0:
			joint.Doubt("limits that are both 0, or reversed, are read as none, so check that these joints move freely")
		case stops.Min <= -vast && stops.Max >= vast:
			distant = append(distant, joint.Name)
		default:
			continue
		}
		joint.Stops = Unlimited
	}
	m.NoteEach("limits of ±10000 or more are read as none", distant)
}

func (m *Model) checkMasses(movable []int) error {
	var points, massless []string
	for i := range m.Bodies {
		body := &m.Bodies[i]
		if m.Carrier(i, movable) == World { // it never moves, so whatever the file says has no effect
			body.Mass, body.Moments = 0, r3.Vec{}
			continue
		}
		moments := body.Moments
		largest := max(moments.X, moments.Y, moments.Z)
		rounding := 1e-3*largest + Speck
		switch {
		case math.IsNaN(body.Mass):
			return fmt.Errorf("link %q has an automatic inertia, which can be had only from boxes, spheres, cylinders, capsules and ellipsoids: "+
				"write its <inertial> out", body.Name)
		case body.Mass < 0:
			return fmt.Errorf("link %q has the mass %g, which must not be negative", body.Name, body.Mass)
		case !(min(moments.X, moments.Y, moments.Z) >= -rounding):
			return fmt.Errorf("link %q has the principal moments of inertia %.3g, %.3g and %.3g, and none may be negative: "+
				"check its ixy, ixz and iyz", body.Name, moments.X, moments.Y, moments.Z)
		case body.Mass == 0:
			massless = append(massless, body.Name)
		case largest == 0:
			points = append(points, body.Name)
		case 2*largest > moments.X+moments.Y+moments.Z+rounding:
			body.Doubts = append(body.Doubts, "these links have an inertia that no solid has, which is kept as written")
		case body.Radius > 0 && largest > inertiaSlack*body.Mass*body.Radius*body.Radius:
			body.Doubts = append(body.Doubts, "these links have an inertia that cannot fit in their shapes, which may be a placeholder and is kept as written")
		case body.Radius == 0 && moments == r3.Vec{X: 1, Y: 1, Z: 1} && len(body.Doubts) == 0:
			body.Doubts = append(body.Doubts, "these links have an inertia of exactly 1 kg·m², which may be a placeholder and is kept as written")
		}
		body.Moments = r3.Vec{X: max(moments.X, 0), Y: max(moments.Y, 0), Z: max(moments.Z, 0)}
	}
	m.NoteEach("links with no mass, kept so", massless)
	m.NoteEach("links with no inertia, kept as point masses", points)
	return nil
}

// limit sets the joint's limits of effort and speed, reading 0, a negative or a vast one as none.
func (j *Joint) limit(effort, speed float64) {
	if effort > 0 && effort < 10*vast {
		j.Effort.Min, j.Effort.Max = -effort, effort
	}
	if speed > 0 && speed < vast {
		j.Speed = speed
	}
}
