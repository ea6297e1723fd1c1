package mechanics

import (
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/khjb/khjb/internal/spec/problem"
)

// Chain returns every term that a chain or a tree can have, if its joints are listed from the base outwards.
func Chain(spec *problem.Spec, joints []Joint) Structure { return dictionary(spec, joints, serial) }

// FindChain searches for the type of each joint and for their order from the base, starting from those given.
// better fits some joints as a Chain, and reports whether they are the best so far. It is told whether they are
// reordered, which is seldom right. For over two joints, the types and the order are varied in turn.
func FindChain(spec *problem.Spec, joints []Joint, better func(joints []Joint, reordered bool) bool) []Joint {
	best, n := joints, len(joints)
	try := func(reordered bool, all ...[]Joint) (found bool) {
		for _, joints := range all {
			if better(joints, reordered) {
				best, found = joints, true
			}
		}
		return found
	}
	try(false, types(spec, joints)...)
	switch {
	case n == 2:
		try(true, types(spec, []Joint{joints[1], joints[0]})...)
	case n <= maxPermuted && try(true, orders(best)[1:]...):
		try(true, types(spec, best)[1:]...)
	}
	return best
}

// orders returns each order of the joints, the given one first.
func orders(joints []Joint) (all [][]Joint) {
	for _, order := range combin.Permutations(len(joints), len(joints)) {
		other := make([]Joint, len(joints))
		for k, i := range order {
			other[k] = joints[i]
		}
		all = append(all, other)
	}
	return all
}

// types returns each way to make the joints revolute or prismatic, the given one first. An angle can only be revolute.
func types(spec *problem.Spec, joints []Joint) [][]Joint {
	all := [][]Joint{joints}
	for i, joint := range joints {
		if joint.Position == Cyclic || spec.States[joint.Position].Periodic || len(joints) > maxPermuted {
			continue
		}
		for _, other := range all {
			other = slices.Clone(other)
			other[i].Prismatic = !other[i].Prismatic
			all = append(all, other)
		}
	}
	return all
}
