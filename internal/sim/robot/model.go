// Package robot reads URDF, xacro and SDF files into one plain tree of rigid bodies, mending what is ordinary
// about real files on the way, and writes that tree out again for each physics engine.
package robot

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r1"
	"gonum.org/v1/gonum/spatial/r3"
)

// World stands for the fixed world wherever the index of a body is expected.
const World = -1

// A Model is a tree of bodies. Every pose and axis in it is in the world's frame, with each joint at its Zero.
//
// A configuration q has one entry for each body: the position of that body's joint. Fixed joints ignore theirs.
type Model struct {
	Bodies  []Body // in depth-first order
	Gravity r3.Vec
	Loops   []Loop
	Notes   []string // what was mended or left out, for the user to read
	Doubts  Doubts   // about the whole file
	// Unmodelled, here and in bodies and joints, names what changes the motion in the file's own simulator only.
	Unmodelled []string
	Step       float64 // the file's own time step in seconds, or 0
}

// A Body is a link and the joint that carries it.
type Body struct {
	Name   string
	Parent int
	Joint  Joint

	Mass     float64
	Centre   Pose    // the centre of mass and the principal axes of inertia
	Moments  r3.Vec  // about those axes
	Buoyancy float64 // the share of its weight that is cancelled

	Shapes []Shape
	// Permeable says that the file's own simulator lets this body pass through other permeable bodies.
	Permeable bool
	Floating  bool    // It is fixed to the world only because the file joins it to nothing.
	Radius    float64 // of a ball about its centre of mass that holds all its shapes; 0 if that is not known

	Doubts, Unmodelled []string // They matter only if it moves.
}

// Kind is how a joint moves.
type Kind int

// The kinds of joint whose position is at most one number.
const (
	Fixed Kind = iota
	Revolute
	Prismatic
)

// A Joint moves a body relative to its parent.
type Joint struct {
	Name   string
	Kind   Kind
	Anchor r3.Vec
	Axis   r3.Vec  // of unit length
	Zero   float64 // the position at which the model's poses are given

	Stops  r1.Interval // Unlimited where there are none
	Effort r1.Interval // what its motor can give
	Speed  float64     // the greatest allowed, or +Inf

	Damping, Friction float64
	Stiffness, Rest   float64 // a spring's effort is −Stiffness·(q − Rest)
	Sprung            bool    // It also has a spring of another kind, which only the file's own simulator knows.
	Armature          float64 // the inertia of a rotor

	DrivenBy   string  // what in the file says that it has a motor; empty if nothing does
	Motorless  bool    // The file says that it has none.
	Commands   string  // what its motor takes, if that is not an effort
	Delay, Lag float64 // of its motor, in seconds: a dead time, and a first-order time constant

	// Enforced are the URDF's limits that are read as none here, but that ros2_control holds the motor to.
	Enforced []EnforcedLimit

	Mimic  *Mimic
	Welded string // its type in the file, if that is one such as ball, which is Fixed here

	Doubts, Unmodelled []string
}

// A Mimic ties a joint's position to Multiplier·leader + Offset.
type Mimic struct {
	Leader             string
	Multiplier, Offset float64
}

// A Loop ties joints together outside the tree. It does no harm while all of them are held.
type Loop struct {
	Name   string // what in the file closes it
	Joints []int  // by their bodies
}

// A Shape is a solid that can touch others. Round ones lie along their z axis, and a plane faces it.
type Shape struct {
	Form string // box, sphere, cylinder, capsule, ellipsoid or plane
	Half r3.Vec // half its extent along each axis, not counting a capsule's caps
	Pose Pose
}

// Unlimited is the interval of a limit that does not exist.
var Unlimited = r1.Interval{Min: math.Inf(-1), Max: math.Inf(1)}

// Overlap returns what two intervals share.
func Overlap(a, b r1.Interval) r1.Interval {
	return r1.Interval{Min: max(a.Min, b.Min), Max: min(a.Max, b.Max)}
}

// Clip returns the point of the interval nearest to x.
func Clip(x float64, i r1.Interval) float64 { return min(max(x, i.Min), i.Max) }

// TurnInto returns the angle itself if it is between the stops, and otherwise its turn nearest to their middle.
func TurnInto(angle float64, stops r1.Interval) float64 {
	middle := (stops.Min + stops.Max) / 2
	if Clip(angle, stops) == angle || math.IsInf(middle, 0) {
		return angle
	}
	return middle + math.Remainder(angle-middle, 2*math.Pi)
}

// NewJoint returns a joint with no limits.
func NewJoint(name string, kind Kind) Joint {
	return Joint{Name: name, Kind: kind, Stops: Unlimited, Effort: Unlimited, Speed: math.Inf(1)}
}

// Movable returns the bodies whose joints are not fixed.
func (m *Model) Movable() []int {
	var movable []int
	for i, body := range m.Bodies {
		if body.Joint.Kind != Fixed {
			movable = append(movable, i)
		}
	}
	return movable
}

// JointNames returns the names of the given bodies' joints.
func (m *Model) JointNames(bodies []int) []string {
	names := make([]string, len(bodies))
	for i, body := range bodies {
		names[i] = m.Bodies[body].Joint.Name
	}
	return names
}

// List names the given bodies' joints, for a message.
func (m *Model) List(bodies []int) string { return strings.Join(m.JointNames(bodies), ", ") }

// Describe writes the positions of the given bodies' joints, for a message.
func (m *Model) Describe(bodies []int, positions []float64) string {
	parts := m.JointNames(bodies)
	for i := range parts {
		parts[i] += fmt.Sprintf(" = %.3g", positions[i])
	}
	return strings.Join(parts, ", ")
}

// Find returns the body that the named movable joint carries. file is what the error calls the model.
func (m *Model) Find(joint, file string) (int, error) {
	movable := m.Movable()
	if i := slices.Index(m.JointNames(movable), joint); i >= 0 {
		return movable[i], nil
	}
	i := slices.IndexFunc(m.Bodies, func(body Body) bool { return body.Joint.Name == joint })
	if i >= 0 && m.Bodies[i].Joint.Welded != "" {
		return 0, UnsupportedJoint(joint, m.Bodies[i].Joint.Welded)
	} else if i >= 0 && joint != "" {
		return 0, fmt.Errorf("joint %q is fixed in %s (those that move are %s)", joint, file, m.List(movable))
	}
	return 0, fmt.Errorf("joint %q is not in %s (it has %s)", joint, file, m.List(movable))
}

// Home returns the configuration in which every joint is as near to its Zero as its stops allow.
func (m *Model) Home() []float64 {
	q := make([]float64, len(m.Bodies))
	for i, body := range m.Bodies {
		q[i] = Clip(body.Joint.Zero, body.Joint.Stops)
	}
	return q
}

// Carrier returns the nearest of the moving bodies that body is, or is rigidly joined to, or else World.
func (m *Model) Carrier(body int, moving []int) int {
	for body != World && !slices.Contains(moving, body) {
		body = m.Bodies[body].Parent
	}
	return body
}

// Between returns the bodies whose joints move one of the two bodies and not the other.
func (m *Model) Between(a, b int) []int {
	return slices.DeleteFunc(m.Movable(), func(i int) bool { return m.Carries(i, a) == m.Carries(i, b) })
}

// Notef records something that the user should be told about the model.
func (m *Model) Notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(m.Notes, note) {
		m.Notes = append(m.Notes, note)
	}
}

// NoteEach records one note about several named things, unless there are none.
func (m *Model) NoteEach(what string, names []string) {
	if len(names) > 0 {
		m.Notef("%s: %s", what, listed(names))
	}
}

func listed(names []string) string {
	const shown = 8
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	if len(names) > shown+1 {
		names = append(names[:shown], fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(names, ", ")
}
