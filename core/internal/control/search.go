package control

import "math"

const (
	// searchPoints bounds the grid of inputs that search starts from, and searchLevels its values of one input.
	searchPoints, searchLevels = 32, 9
	// searchHalvings refine that grid: for the input that is sent, and for a plan's seed.
	searchHalvings, seedHalvings = 5, 1
)

// search is act for a model that is not affine, where the best input has no closed form and may not be unique.
// It minimises the solver's own step, τ·r(u) + V(flow of x under u), on a grid and then by a compass search.
func (r *readout) search(u, x, resting []float64, span float64) {
	copy(u, resting)
	least := r.bellman(u, x)
	try := func() {
		if cost := r.bellman(r.kept, x); cost < least {
			least = cost
			copy(u, r.kept)
		}
	}
	levels := max(3, min(searchLevels, int(math.Pow(searchPoints, 1/float64(len(u))))))
	for point := range int(math.Pow(float64(levels), float64(len(u)))) {
		for j := range u {
			within := r.plant.InputRange(j)
			r.kept[j] = within.Clip(within.Low + within.Width()*float64(point%levels)/float64(levels-1))
			point /= levels
		}
		try()
	}
	halvings, share := searchHalvings, 1/float64(levels-1)
	if span > r.plant.Spec.Period {
		halvings = seedHalvings
	}
	for range halvings {
		share /= 2
		for j := range u {
			within, from := r.plant.InputRange(j), u[j]
			for _, sign := range [2]float64{1, -1} {
				copy(r.kept, u)
				r.kept[j] = within.Clip(from + sign*share*within.Width())
				try()
			}
		}
	}
}

func (r *readout) bellman(u, x []float64) float64 {
	copy(r.next, x)
	r.plant.Flow(r.next, u, r.tau)
	return r.total(u, r.tau)
}
