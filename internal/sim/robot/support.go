package robot

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// CheckSupport refuses, by name, whatever in the file acts on the moving joints and is not simulated.
// held are the joints that the user asked to hold.
func (m *Model) CheckSupport(moving, held []int) error {
	if len(m.Unmodelled) > 0 {
		return unmodelled("it", slices.Min(m.Unmodelled))
	}
	for i, body := range m.Bodies {
		switch joint := &body.Joint; {
		case len(body.Unmodelled) > 0 && m.Carrier(i, moving) != World:
			return unmodelled(fmt.Sprintf("link %q", body.Name), body.Unmodelled[0])
		case len(joint.Unmodelled) > 0 && slices.Contains(moving, i):
			return unmodelled(fmt.Sprintf("joint %q", joint.Name), joint.Unmodelled[0])
		case joint.Welded == "" || !m.Touches(i, moving):
		case isFloating(joint.Welded) && m.Carrier(i, moving) == World:
			return UnsupportedJoint(joint.Name, joint.Welded)
		case !slices.Contains(held, i):
			return fmt.Errorf("%w. If the robot has it locked, hold it: give `khjb init` the joints that move with --joints, "+
				"or add it to system.hold, at 0", UnsupportedJoint(joint.Name, joint.Welded))
		}
	}
	return m.checkWheels(moving)
}

func unmodelled(owner, what string) error {
	return fmt.Errorf("%s has %s, which would change the motion and is not simulated here: "+
		"remove it from the file if it does not matter, or else use `equations`, or `command` with a simulator that has it", owner, what)
}

func isFloating(kind string) bool { return kind == "floating" || kind == "free" || kind == "planar" }

const mobileAdvice = "Describe a mobile robot by `equations`, as params/examples/balancer.yaml does for one on two wheels"

// UnsupportedJoint is the error for a joint whose position is not one free number.
func UnsupportedJoint(name, kind string) error {
	switch {
	case isFloating(kind):
		return fmt.Errorf("joint %q is a %s joint, and a floating base is not supported: fix the base to the world, "+
			"or give each direction that it moves in a prismatic or revolute joint. %s", name, kind, mobileAdvice)
	case kind == "screw" || kind == "gearbox" || kind == "curvilinear":
		return fmt.Errorf("joint %q is a %s joint, which is not supported: replace it by one prismatic or revolute joint", name, kind)
	}
	return fmt.Errorf("joint %q is a %s joint, which is not supported: replace it by one revolute joint for each axis", name, kind)
}

// ClosedChain is the error for a loop of links, which what closes.
func ClosedChain(what string) error {
	return fmt.Errorf("%s makes a closed chain, which is not supported: remove it, "+
		"or describe the mechanism by its free joints with `equations` or `command`", what)
}

// Welded returns the bodies whose joints are of a kind that can only be held.
func (m *Model) Welded() (bodies []int) {
	for i, body := range m.Bodies {
		if body.Joint.Welded != "" {
			bodies = append(bodies, i)
		}
	}
	return bodies
}

// checkWheels refuses to move a mobile robot, which it knows by a base that is joined to nothing,
// and has two parallel wheels that no other joint carries together.
func (m *Model) checkWheels(moving []int) error {
	movable := m.Movable()
	wheels := slices.DeleteFunc(slices.Clone(movable), func(body int) bool { return !m.isWheel(body) })
	for i, a := range wheels {
		for _, b := range wheels[:i] {
			base := m.root(a)
			if m.Bodies[base].Floating && m.root(b) == base &&
				r3.Norm(r3.Cross(m.Bodies[a].Joint.Axis, m.Bodies[b].Joint.Axis)) < wheelTilt &&
				!slices.ContainsFunc(movable, func(c int) bool { return m.Carries(c, a) && m.Carries(c, b) }) &&
				(m.Touches(a, moving) || m.Touches(b, moving)) {
				return fmt.Errorf("it is a mobile robot: link %q is joined to nothing, and has the wheels %s. Rolling on the ground is not simulated. %s. "+
					"If this one is bolted to a stand, add a link named world, and a fixed joint from that to %[1]q",
					m.Bodies[base].Name, m.List([]int{b, a}), mobileAdvice)
			}
		}
	}
	return nil
}

func (m *Model) root(body int) int {
	for m.Bodies[body].Parent != World {
		body = m.Bodies[body].Parent
	}
	return body
}

// isWheel reports whether a joint turns a balanced load freely, about a level axis, and carries no other joint.
func (m *Model) isWheel(wheel int) bool {
	joint := &m.Bodies[wheel].Joint
	if joint.Kind != Revolute || joint.Stops != Unlimited ||
		math.Abs(r3.Dot(joint.Axis, m.Gravity)) > wheelTilt*r3.Norm(m.Gravity) {
		return false
	}
	var mass, inertia float64
	var moment r3.Vec
	for i := wheel; i < len(m.Bodies) && m.Carries(wheel, i); i++ {
		body := &m.Bodies[i]
		if i != wheel && body.Joint.Kind != Fixed {
			return false
		}
		arm := r3.Cross(joint.Axis, r3.Sub(body.Centre.Position, joint.Anchor))
		mass, moment = mass+body.Mass, r3.Add(moment, r3.Scale(body.Mass, arm))
		inertia += body.Inertia(joint.Axis, joint.Axis) + body.Mass*r3.Norm2(arm)
	}
	return r3.Norm(moment) <= wheelImbalance*math.Sqrt(mass*inertia)
}
