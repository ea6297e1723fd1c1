package paths

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// symmetric reports whether a task looks the same when it is reflected through its goal c:
// f(2c − x, −u) = −f(x, u), at the same cost and within the same limits. Most upright robots do.
func symmetric(t *plant.Task, g *goal.Goal) bool {
	box := space.Box(t.Spec)
	for j, input := range t.Spec.Inputs {
		if input.Limits.Low != -input.Limits.High {
			return false
		}
		box = append(box, t.InputRange(j))
	}
	p, n, centre := t.Plant(0), len(t.Spec.States), g.Centre()
	rate, image := make([]float64, n), make([]float64, n)
	for _, point := range space.Scatter(box, symmetryProbes, 0, streamSymmetry) {
		x, u := point[:n], point[n:]
		_ = p.Derivative(rate, x, u) // A model never fails.
		cost, slack := p.Cost(x), p.LeastSlack(x)
		reflect(point, centre)
		_ = p.Derivative(image, x, u)
		same := func(a, b, scale float64) bool { return a == b || math.Abs(a-b) < symmetryError*scale }
		if !same(cost, p.Cost(x), t.CostScale) || !same(slack, p.LeastSlack(x), 1) {
			return false
		}
		for i := range rate {
			if !same(rate[i], -image[i], t.Frequency*space.HalfWidth(&t.Spec.States[i])) {
				return false
			}
		}
	}
	return true
}

// reflect takes the first entries of z through a centre, and the rest through zero.
func reflect[T float32 | float64](z []T, centre []float64) {
	for i := range z {
		z[i] = -z[i]
	}
	for i, c := range centre {
		z[i] += T(2 * c)
	}
}

// mirror returns the image of a path of a symmetric task, which is optimal too. V and Vxx stay, and Vx changes sign.
func (l *Library) mirror(r record) record {
	r.inputs, r.states, r.expansions = slices.Clone(r.inputs), slices.Clone(r.states), slices.Clone(r.expansions)
	reflect(r.inputs, nil)
	for z := range slices.Chunk(r.states, l.size) {
		reflect(z, l.goal.Centre())
	}
	for expansion := range slices.Chunk(r.expansions, l.expansionSize()) {
		reflect(expansion[1:1+l.size], nil)
	}
	return r
}
