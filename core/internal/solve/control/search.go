package control

import (
	"math"

	"github.com/khjb/khjb/core/internal/model"
)

// search is act for a model that is not affine, where the best input has no closed form. A grid finds its basin,
// by the solver's own step: τ·r(u) + V(x + τẋ). Newton's steps on the tangent follow, in a trust region that shrinks.
func (r *readout) search(u, x, resting []float64, span float64) {
	copy(u, resting)
	least := r.bellman(u, x)
	levels := max(3, int(math.Pow(searchPoints, 1/float64(len(u)))))
	for point := range int(math.Pow(float64(levels), float64(len(u)))) {
		for j := range u {
			within := r.plant.InputRange(j)
			r.kept[j] = within.Clip(within.Low + within.Width()*float64(point%levels)/float64(levels-1))
			point /= levels
		}
		if cost := r.bellman(r.kept, x); cost < least {
			least = cost
			copy(u, r.kept)
		}
	}
	passes, trust := searchPasses, 1/float64(levels-1)
	if span > r.plant.Spec.Period {
		passes = 1
	}
	for range passes {
		rows := r.plant.RowsOver(x, u, span)
		model.Combine(r.next, rows, u)
		for i, rate := range r.next {
			r.next[i] = x[i] + span*rate
		}
		for j, from := range u {
			r.improve(u, j, rows, span)
			reach := trust * r.plant.InputRange(j).Width()
			trusted := max(from-reach, min(from+reach, u[j]))
			r.push(r.next, j, rows, span*(trusted-u[j]))
			u[j] = trusted
		}
		trust /= 2
	}
}

func (r *readout) bellman(u, x []float64) float64 {
	if r.plant.Stiff() {
		copy(r.next, x)
		r.plant.Flow(r.next, u, r.tau)
		return r.total(u, r.tau)
	}
	_ = r.plant.Derivative(r.next, x, u) // Euler's step is enough to rank inputs.
	for i, rate := range r.next {
		r.next[i] = x[i] + r.tau*rate
	}
	return r.total(u, r.tau)
}
