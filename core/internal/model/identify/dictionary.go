package identify

import (
	"math"
	"reflect"
	"slices"

	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/internal/spec/problem"
)

// joints returns the joints, of their likeliest types. It is nil unless each state is a position or its velocity.
func (d *data) joints() (joints []mechanics.Joint) {
	for q, v := range d.Velocity {
		if v != none {
			// Near rest gravity hardly shows, and a lone joint is more often a pendulum than a slide.
			slides := !d.spec.States[q].Periodic && len(d.Velocity) > 2
			joints = append(joints, mechanics.Joint{Position: q, Velocity: v, Prismatic: slides})
		}
	}
	if 2*len(joints) != len(d.spec.States) || len(joints) > mostJoints {
		return nil
	}
	return joints
}

// spins reports whether a joint is revolute, and its range too wide for that.
func (d *data) spins(joint mechanics.Joint) bool {
	return !joint.Prismatic && d.spec.States[joint.Position].Range.Width() >= mostTurns*2*math.Pi
}

// dictionary returns the terms that a chain's model may have. Beside a rigid body's, these are second harmonics
// of each joint's torque. They stand for what such a model lacks, such as a cable's pull, so that logs of a
// small motion do not vouch for the whole turn.
func dictionary(spec *problem.Spec, joints []mechanics.Joint) mechanics.Structure {
	s := mechanics.Chain(spec, joints)
	s.Terms = slices.DeleteFunc(s.Terms, func(t mechanics.Term) bool {
		return t.Kind == mechanics.Viscous && t.Row != t.Column && len(joints) > 2
	})
	for i, joint := range joints {
		harmonics := make([]int, len(joints))
		harmonics[i] = 2
		if !joint.Prismatic {
			s.Terms = append(s.Terms, mechanics.Term{Kind: mechanics.Potential, Harmonics: harmonics},
				mechanics.Term{Kind: mechanics.Potential, Harmonics: harmonics, Sine: true})
		}
	}
	return s
}

// termCost is how much evidence a term needs, in units of the usual gain. It is 0 for one that every robot has.
func termCost(t mechanics.Term) float64 {
	degree := 0
	for _, k := range slices.Concat(t.Harmonics, t.Powers) {
		degree += max(k, -k)
	}
	own := t.Row == t.Column
	switch {
	case degree == 0 && own && (t.Kind == mechanics.Inertia || t.Kind == mechanics.Viscous):
		return 0
	case t.Kind == mechanics.Dry:
		return dryCost
	case t.Kind == mechanics.Viscous || t.Kind == mechanics.Potential && slices.Contains(t.Harmonics, 2):
		return rareCost
	case t.Kind == mechanics.Drag || t.Kind == mechanics.Potential && t.Powers != nil:
		return 2 + float64(degree)
	}
	return float64(max(1, degree))
}

func isFriction(t mechanics.Term) bool {
	return t.Kind == mechanics.Dry || t.Kind == mechanics.Drag || t.Kind == mechanics.Viscous && t.Row == t.Column
}

// sameTerm ignores the width of a dry friction.
func sameTerm(a, b mechanics.Term) bool {
	a.Width, b.Width = 0, 0
	return reflect.DeepEqual(a, b)
}
