package paths

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// A reflection S turns some states over about the goal, and inputs about zero. It has a bit for each, in that order.
type reflection int

func (s reflection) sign(i int) float64 { return float64(1 - 2*(s>>i&1)) }

// reflect applies S to states that have a centre, and to any inputs after them.
func reflect[T float32 | float64](s reflection, z []T, centre []float64) {
	for i := range z {
		z[i] *= T(s.sign(i))
	}
	for i, c := range centre {
		z[i] += T(c - s.sign(i)*c)
	}
}

// symmetries returns reflections under which a task looks the same: f(Sx, Su) = S·f(x, u), at the same cost and
// within the same limits. An upright pole has one, and a car that parks has three.
func symmetries(t *plant.Task, g *goal.Goal) (found []reflection) {
	box, p, n := space.Box(t.Spec), t.Plant(0), len(t.Spec.States)
	var oneSided reflection
	for j, input := range t.Spec.Inputs {
		box = append(box, t.InputRange(j))
		if input.Limits.Low != -input.Limits.High {
			oneSided |= 1 << (n + j)
		}
	}
	probes := space.Scatter(box, symmetryProbes, 0, streamSymmetry)
	image, rate, imageRate := make([]float64, len(box)), make([]float64, n), make([]float64, n)
	differ := func(a, b, scale float64) bool { return a != b && !(math.Abs(a-b) < symmetryError*scale) }
	breaks := func(s reflection, point []float64) bool {
		copy(image, point)
		reflect(s, image, g.Centre())
		x, y := point[:n], image[:n]
		if differ(p.Cost(x), p.Cost(y), t.CostScale) || differ(p.LeastSlack(x), p.LeastSlack(y), 1) {
			return true
		}
		_, _ = p.Derivative(rate, x, point[n:]), p.Derivative(imageRate, y, image[n:]) // A model never fails.
		for i := range rate {
			if differ(s.sign(i)*rate[i], imageRate[i], t.Frequency*space.HalfWidth(&t.Spec.States[i])) {
				return true
			}
		}
		return false
	}
	// The search starts from turning everything over, which is the commonest.
	all := reflection(1)<<len(box) - 1
	for s := all; s > max(0, all-mostReflections) && len(found) < mostImages; s-- {
		moves := s&(1<<n-1) != 0
		if moves && s&oneSided == 0 && !slices.ContainsFunc(probes, func(z []float64) bool { return breaks(s, z) }) {
			found = append(found, s)
		}
	}
	return found
}

// mirror returns the image of a path under a symmetry, which is optimal too. It has the same V, S·Vx and S·Vxx·S.
func (l *Library) mirror(s reflection, r record) record {
	r.inputs, r.states, r.expansions = slices.Clone(r.inputs), slices.Clone(r.states), slices.Clone(r.expansions)
	for u := range slices.Chunk(r.inputs, l.m) {
		reflect(s>>len(l.units), u, nil)
	}
	for z := range slices.Chunk(r.states, l.size) {
		reflect(s, z, l.goal.Centre())
	}
	for expansion := range slices.Chunk(r.expansions, l.expansionSize()) {
		reflect(s, expansion[1:1+l.size], nil)
		vxx := expansion[1+l.size:]
		for i := range l.size {
			for k := range vxx[:l.size-i] {
				vxx[k] *= float32(s.sign(i) * s.sign(i+k))
			}
			vxx = vxx[l.size-i:]
		}
	}
	return r
}
