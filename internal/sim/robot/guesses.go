package robot

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Doubts are guesses about a file, each with the names of the joints or links that it concerns.
type Doubts map[string][]string

// Add records a guess, in words that a list of names can follow.
func (d Doubts) Add(what, name string) { d[what] = append(d[what], name) }

// List returns a sentence for each guess.
func (d Doubts) List() (sentences []string) {
	for _, what := range slices.Sorted(maps.Keys(d)) {
		sentences = append(sentences, what+": "+listed(d[what]))
	}
	return sentences
}

// MotorGuess starts the guess at which joints are driven.
const MotorGuess = "the file names no motor, so "

// Doubt records a guess about a joint. It matters only if the joint moves.
func (j *Joint) Doubt(what string) { j.Doubts = append(j.Doubts, what) }

// Guesses returns all that is taken on trust, and could make a policy wrong, when the moving joints are states,
// the driven ones have inputs, and the held ones are rigid.
func (m *Model) Guesses(moving, driven, held []int) []string {
	doubts := Doubts{}
	maps.Copy(doubts, m.Doubts)
	for i, body := range m.Bodies {
		for _, what := range body.Doubts {
			if m.Carrier(i, moving) != World {
				doubts.Add(what, body.Name)
			}
		}
		if body.Floating && m.Touches(i, moving) {
			doubts.Add("a floating base is not supported, so these links, which the file joins to nothing, are fixed to the world", body.Name)
		}
		for _, what := range body.Joint.Doubts {
			if slices.Contains(moving, i) {
				doubts.Add(what, body.Joint.Name)
			}
		}
	}
	for _, body := range driven {
		m.doubtMotor(doubts, body)
	}
	candidates := slices.DeleteFunc(slices.Clone(moving), m.Unpowered)
	if guessed, why := m.GuessMotors(moving); why != "" && len(candidates) > 1 && slices.Equal(guessed, driven) {
		doubts[MotorGuess+why+" (`khjb init --driven` chooses others)"] = m.JointNames(driven)
	}
	for _, body := range held {
		if joint := &m.Bodies[body].Joint; (m.Unpowered(body) || joint.Welded != "") && joint.Mimic == nil &&
			joint.Stops.Min < joint.Stops.Max && m.Touches(body, moving) {
			doubts.Add("the file gives no motor to these held joints, so the robot must have them locked", joint.Name)
		}
	}
	return doubts.List()
}

func (m *Model) doubtMotor(doubts Doubts, body int) {
	joint := &m.Bodies[body].Joint
	switch {
	case m.Unpowered(body):
		doubts.Add("the problem drives joints that have no motor in the file, so the policy works only if the robot has one on", joint.Name)
	case math.IsInf(joint.Effort.Max-joint.Effort.Min, 0):
		doubts.Add("the file gives no effort limit, so check the input's limits against the real motor of", joint.Name)
	}
	if joint.Commands != "" {
		doubts.Add(fmt.Sprintf("the file commands only a %s, so these joints take no effort until the robot is given an effort interface for them", joint.Commands), joint.Name)
	}
}

func (m *Model) namesMotors() bool {
	return slices.ContainsFunc(m.Bodies, func(body Body) bool { return body.Joint.DrivenBy != "" })
}

// Unpowered reports whether the file says that a joint has no motor, in so many words or by naming the others'.
func (m *Model) Unpowered(body int) bool {
	joint := &m.Bodies[body].Joint
	return joint.Motorless || joint.DrivenBy == "" && m.namesMotors()
}

// Touches reports whether the motion of a body's joint can act on any of the moving joints.
func (m *Model) Touches(body int, moving []int) bool {
	return slices.ContainsFunc(moving, func(other int) bool { return m.Carries(body, other) || m.Carries(other, body) })
}

// GuessMotors returns those of the moving joints that have a motor. If the file names none, it guesses, and says how.
func (m *Model) GuessMotors(moving []int) (driven []int, why string) {
	for _, rule := range []struct {
		holds func(body int, joint *Joint) bool
		why   string
	}{
		{func(_ int, joint *Joint) bool { return joint.DrivenBy != "" }, ""},
		{func(body int, _ *Joint) bool { return m.isCart(body, moving) }, "a cart is taken to be driven"},
		{
			func(_ int, joint *Joint) bool { return joint.Effort != Unlimited },
			"every joint with an effort limit is taken to be driven, although exporters write one on free joints too",
		},
		{func(int, *Joint) bool { return true }, "every joint that may have one is taken to be driven"},
	} {
		for _, body := range moving {
			if !m.Unpowered(body) && rule.holds(body, &m.Bodies[body].Joint) {
				driven = append(driven, body)
			}
		}
		if len(driven) > 0 {
			return driven, rule.why
		}
	}
	return nil, ""
}

// isCart reports whether a joint slides on the level, and carries a joint that turns.
func (m *Model) isCart(body int, moving []int) bool {
	joint := &m.Bodies[body].Joint
	return joint.Kind == Prismatic && joint.Stiffness == 0 &&
		math.Abs(r3.Dot(joint.Axis, m.Gravity)) <= levelTilt*r3.Norm(m.Gravity) &&
		slices.ContainsFunc(moving, func(other int) bool {
			return m.Bodies[other].Joint.Kind == Revolute && m.Carries(body, other)
		})
}
