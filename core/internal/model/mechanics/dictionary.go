package mechanics

import (
	"slices"

	"github.com/khjb/khjb/internal/spec/problem"
)

// A shape gives the degree of M[r][c] in a joint.
type shape func(r, c, joint int) int

// serial is the shape of a chain whose joints are listed from the base. A tree is a chain with terms missing.
// Moving a joint at or before both r and c moves their bodies as one, and leaves M[r][c] alone.
func serial(r, c, joint int) (degree int) {
	for _, end := range [2]int{r, c} {
		if joint > end {
			degree++
		}
	}
	return degree
}

// absolute is the shape of a planar chain whose angles are all measured from the world's vertical.
func absolute(r, c, joint int) int {
	if r != c && (joint == r || joint == c) {
		return 1
	}
	return 0
}

// general is the shape of any rigid bodies in any such coordinates.
func general(int, int, int) int { return 2 }

func dictionary(spec *problem.Spec, joints []Joint, degree shape) Structure {
	s := Structure{Joints: joints}
	for r := range joints {
		for c := r; c < len(joints); c++ {
			s.add(Inertia, r, c, products(joints, func(joint int) int { return degree(r, c, joint) }))
		}
	}
	s.add(Potential, 0, 0, products(joints, func(int) int { return 1 })[1:])
	s.addForces(spec)
	return s
}

// planar returns the terms of a chain whose hinges are parallel, and point the same way. Each involves only
// the angle between two links, so there are few enough for a long chain.
func planar(spec *problem.Spec, joints []Joint) Structure {
	between := func(from int) (bases []Term) {
		for first := from; first < len(joints); first++ {
			harmonics := make([]int, len(joints))
			for last := first; last < len(joints) && joints[last].Position != Cyclic; last++ {
				harmonics[last] = 1
				k := slices.Clone(harmonics)
				bases = append(bases, Term{Harmonics: k}, Term{Harmonics: k, Sine: true})
			}
		}
		return bases
	}
	s := Structure{Joints: joints}
	for r := range joints {
		for c := r; c < len(joints); c++ {
			s.add(Inertia, r, c, append(between(r+1), Term{}))
		}
	}
	s.add(Potential, 0, 0, between(0))
	s.addForces(spec)
	return s
}

func (s *Structure) add(kind Kind, row, column int, bases []Term) {
	for _, t := range bases {
		t.Kind, t.Row, t.Column = kind, row, column
		s.Terms = append(s.Terms, t)
	}
}

// products returns a basis of the polynomials of the given degree in each joint. The constant is first.
func products(joints []Joint, degree func(joint int) int) (bases []Term) {
	all := []Term{{Harmonics: make([]int, len(joints)), Powers: make([]int, len(joints))}}
	for i, joint := range joints {
		if joint.Position == Cyclic {
			continue
		}
		for _, t := range all {
			for k := -degree(i); k <= degree(i); k++ {
				switch {
				case k > 0 && joint.Prismatic:
					all = append(all, Term{Harmonics: t.Harmonics, Powers: with(t.Powers, i, k)})
				case k != 0 && !joint.Prismatic && (k > 0 || compact(t.Harmonics) != nil): // k and −k are one harmonic.
					all = append(all, Term{Harmonics: with(t.Harmonics, i, k), Powers: t.Powers})
				}
			}
		}
	}
	for _, t := range all {
		t.Harmonics, t.Powers = compact(t.Harmonics), compact(t.Powers)
		bases = append(bases, t)
		if t.Harmonics != nil {
			t.Sine = true
			bases = append(bases, t)
		}
	}
	return bases
}

// with returns a copy of a list with an amount added to one entry.
func with(list []int, i, amount int) []int {
	list = slices.Clone(list)
	list[i] += amount
	return list
}

// compact returns nil for a list of zeros.
func compact(list []int) []int {
	if slices.Min(list) == 0 && slices.Max(list) == 0 {
		return nil
	}
	return list
}

// addForces adds the springs, the friction and the inputs.
func (s *Structure) addForces(spec *problem.Spec) {
	for r, joint := range s.Joints {
		s.addSprings(spec, r)
		for c := range s.Joints {
			s.Terms = append(s.Terms, Term{Kind: Viscous, Row: r, Column: c})
		}
		if speeds := spec.States[joint.Velocity].Range; speeds.Low < 0 && speeds.High > 0 {
			s.Terms = append(s.Terms, Term{Kind: Dry, Row: r, Width: min(usualSlip, widestSlip*speeds.Width()/4)})
		}
		s.Terms = append(s.Terms, Term{Kind: Drag, Row: r})
		for c := range spec.Inputs {
			s.Terms = append(s.Terms, Term{Kind: Input, Row: r, Column: c})
		}
		for _, c := range s.others(spec) {
			if !spec.States[c].Periodic {
				s.Terms = append(s.Terms, Term{Kind: Coupling, Row: r, Column: c})
			}
		}
	}
}

// addSprings adds a constant force on a joint, a spring of its own, and one to each joint before it.
func (s *Structure) addSprings(spec *problem.Spec, r int) {
	add := func(powers []int) {
		if !slices.ContainsFunc(s.Terms, func(t Term) bool {
			return t.Kind == Potential && t.Harmonics == nil && slices.Equal(t.Powers, powers)
		}) {
			s.Terms = append(s.Terms, Term{Kind: Potential, Powers: powers})
		}
	}
	bounded := func(i int) bool { return s.Joints[i].Position != Cyclic && !spec.States[s.Joints[i].Position].Periodic }
	linear := with(make([]int, len(s.Joints)), r, 1)
	add(linear)
	for c := 0; c <= r && bounded(r); c++ {
		if bounded(c) {
			add(with(linear, c, 1))
		}
	}
}

// withThrusters adds inputs whose direction turns with a joint, or whose lever grows with one.
func (s Structure) withThrusters(spec *problem.Spec) Structure {
	s.Terms = slices.Clone(s.Terms)
	for i := range s.Joints {
		bases := products(s.Joints, func(joint int) int { return absolute(i, Cyclic, joint) })[1:]
		for r := range s.Joints {
			for c := range spec.Inputs {
				s.add(Input, r, c, bases)
			}
		}
	}
	return s
}

// withNonlinearSprings adds a potential of any smooth shape on each joint, as of a tendon or a spring that hardens.
func (s Structure) withNonlinearSprings(spec *problem.Spec) Structure {
	s.Terms = slices.Clone(s.Terms)
	for i, joint := range s.Joints {
		for degree := 2; degree <= maxDegree && joint.Position != Cyclic; degree++ {
			k := with(make([]int, len(s.Joints)), i, degree)
			if spec.States[joint.Position].Periodic {
				s.add(Potential, 0, 0, []Term{{Harmonics: k}, {Harmonics: k, Sine: true}})
			} else if degree > 2 {
				s.add(Potential, 0, 0, []Term{{Powers: k}})
			}
		}
	}
	return s
}

// withInputPowers adds the powers of some inputs, wherever those inputs act.
func (s Structure) withInputPowers(spec *problem.Spec, inputs []int) Structure {
	s.Terms = slices.Clone(s.Terms)
	for _, t := range s.Terms {
		if t.Kind != Input || !slices.Contains(inputs, t.Column) {
			continue
		}
		for t.Exponent = 2; t.Exponent <= maxExponent; t.Exponent++ {
			s.Terms = append(s.Terms, t)
		}
		if limits := spec.Inputs[t.Column].Limits; limits.Low < 0 && limits.High > 0 {
			t.Exponent = SignedSquare
			s.Terms = append(s.Terms, t)
		}
	}
	return s
}

// others lists the states that belong to no joint.
func (s *Structure) others(spec *problem.Spec) (states []int) {
	for i := range spec.States {
		if !slices.ContainsFunc(s.Joints, func(j Joint) bool { return j.Position == i || j.Velocity == i }) {
			states = append(states, i)
		}
	}
	return states
}
