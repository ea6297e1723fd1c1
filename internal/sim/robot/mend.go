package robot

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Speck is the mass in kg, and the inertia in kg·m², that an engine is given in place of none.
const Speck = 1e-14

// Negligible is an inertia that is made of nothing but specks.
const Negligible = 100 * Speck

// Files write a limit of this size or more to mean that there is none.
const vast = 1e4

// Mend reads limits as their authors meant them, notes what it did, and refuses what no reading can save.
func (m *Model) Mend() error {
	movable := m.Movable()
	if len(movable) == 0 {
		return errors.New("it has no joint that moves: name the file of the whole robot, not one of macros, parts or a static model")
	}
	m.mendStops(movable)
	return m.checkMasses(movable)
}

func (m *Model) mendStops(movable []int) {
	var empty, distant, wholeTurn []string
	for _, i := range movable {
		joint := &m.Bodies[i].Joint
		stops := joint.Stops
		switch {
		case stops == Unlimited:
			continue
		case stops.Min > stops.Max || stops.Min == 0 && stops.Max == 0:
			empty = append(empty, joint.Name)
		case stops.Min <= -vast && stops.Max >= vast:
			distant = append(distant, joint.Name)
		case joint.Kind == Revolute && stops.Max-stops.Min >= 2*3.14: // π as it is usually rounded
			wholeTurn = append(wholeTurn, joint.Name)
		default:
			continue
		}
		joint.Stops = Unlimited
	}
	m.NoteEach("limits that are both 0, or reversed, are read as none", empty)
	m.NoteEach("limits of ±10000 or more are read as none", distant)
	m.NoteEach("limits a whole turn or more apart are read as none, so check that these joints turn freely", wholeTurn)
}

func (m *Model) checkMasses(movable []int) error {
	var points, massless, impossible []string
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
			impossible = append(impossible, body.Name)
		}
		body.Moments = r3.Vec{X: max(moments.X, 0), Y: max(moments.Y, 0), Z: max(moments.Z, 0)}
	}
	m.NoteEach("links with no mass, kept so", massless)
	m.NoteEach("links with no inertia, kept as point masses", points)
	m.NoteEach("links with an inertia that no solid has, kept as written", impossible)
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
