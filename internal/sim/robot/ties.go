package robot

import (
	"fmt"
	"slices"
)

// Follow moves each mimic joint in q to where its leader puts it.
// It refuses a mimic or a loop that involves a moving joint, since those are simulated as free of each other.
func (m *Model) Follow(q []float64, moving []int) error {
	for _, loop := range m.Loops {
		if i := slices.IndexFunc(loop.Joints, func(body int) bool { return slices.Contains(moving, body) }); i >= 0 {
			return ClosedChain(fmt.Sprintf("%s, which ties joint %q,", loop.Name, m.Bodies[loop.Joints[i]].Joint.Name))
		}
	}
	movable := m.Movable()
	for _, follower := range movable {
		joint := &m.Bodies[follower].Joint
		multiplier, offset, leader := 1.0, 0.0, follower
		for hops := 0; m.Bodies[leader].Joint.Mimic != nil; hops++ {
			mimic := m.Bodies[leader].Joint.Mimic
			next, err := m.Find(mimic.Leader, "the model")
			if err != nil && !slices.Contains(moving, follower) {
				break // It is held, so nothing is lost but its position, which the notes state.
			} else if err != nil {
				return fmt.Errorf("joint %q is a mimic, but %w", joint.Name, err)
			} else if hops > len(movable) {
				return fmt.Errorf("joint %q is a mimic of itself, through %q: remove one mimic tag", joint.Name, mimic.Leader)
			}
			multiplier, offset, leader = multiplier*mimic.Multiplier, offset+multiplier*mimic.Offset, next
			if slices.Contains(moving, follower) || slices.Contains(moving, leader) {
				return fmt.Errorf("joint %q is a mimic of %q, and a mimic joint that moves is not supported: leave both out of the states, "+
					"remove the mimic, or describe the mechanism with `equations` or `command`", joint.Name, mimic.Leader)
			}
		}
		q[follower] = multiplier*q[leader] + offset
	}
	return nil
}

// Tied reports whether a body's joint is part of a mimic or a loop, and so can only be held.
func (m *Model) Tied(body int) bool {
	joint := &m.Bodies[body].Joint
	return joint.Mimic != nil ||
		slices.ContainsFunc(m.Bodies, func(b Body) bool {
			return b.Joint.Mimic != nil && b.Joint.Mimic.Leader == joint.Name
		}) ||
		slices.ContainsFunc(m.Loops, func(loop Loop) bool { return slices.Contains(loop.Joints, body) })
}

// Powered reports whether a body's joint is among the driven ones, or is tied to one that is.
func (m *Model) Powered(body int, driven []int) bool {
	isDriven := func(other int) bool { return slices.Contains(driven, m.Leader(other)) }
	return isDriven(body) || slices.ContainsFunc(m.Loops, func(loop Loop) bool {
		return slices.Contains(loop.Joints, body) && slices.ContainsFunc(loop.Joints, isDriven)
	})
}

// Leader returns the body whose joint this one's follows, through any chain of mimics, or else the body itself.
func (m *Model) Leader(body int) int {
	for range m.Bodies {
		mimic := m.Bodies[body].Joint.Mimic
		if mimic == nil {
			break
		}
		leader, err := m.Find(mimic.Leader, "")
		if err != nil {
			break
		}
		body = leader
	}
	return body
}
