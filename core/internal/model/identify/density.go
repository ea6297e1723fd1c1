package identify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/space"
)

// uncertainty is built on a kernel density whose weights are evened out, so that it is
// near 1 wherever there is data, however little, and falls to 0 away from it.
func (d *data) uncertainty(uses func(state int) bool, on windows) generator.Function {
	spec := d.spec
	var kernels generator.Kernel
	for i, state := range spec.States {
		// Runs are lines, which fill a space less the more states it has.
		width := 0.1 * math.Sqrt(float64(len(spec.States)))
		if state.Periodic || !uses(i) {
			width *= 2.5
		}
		if uses(i) { // A kernel model says nothing of motions much larger than those that it saw.
			width = min(width, d.scales[i]/space.HalfWidth(&state))
		}
		kernels = append(kernels, rbf(spec, i, width))
	}
	var states [][]float64
	for _, w := range on {
		states = append(states, w.nodes[len(w.nodes)/4].x, w.nodes[len(w.nodes)*3/4].x)
	}
	landmarks := cover(kernels, states)
	lifted, weights, row := kernels.LiftAll(landmarks), make([]float64, len(landmarks)),
		make([]float64, len(landmarks))
	for c, z := range lifted {
		kernels.Row(row, z, lifted)
		weights[c] = -1 / floats.Sum(row) / (knownDensity - unknownDensity)
	}
	return generator.Function{
		Constant: knownDensity / (knownDensity - unknownDensity),
		Terms:    []generator.Expansion{{Factors: kernels, Centres: landmarks, Weights: weights}},
	}
}

// nearness returns a test of whether some window's position is within a quarter of each half-range of a state's.
func (d *data) nearness(on windows) func(x []float64) bool {
	const near = 0.25
	states := on.middles()
	return func(x []float64) bool {
		return slices.ContainsFunc(states, func(seen []float64) bool {
			for i := range x {
				state := &d.spec.States[i]
				if d.Position[i] == none && math.Abs(state.Difference(x[i], seen[i])) > near*space.HalfWidth(state) {
					return false
				}
			}
			return true
		})
	}
}

// cover picks each time the state farthest from those picked, until all are near one.
func cover(kernels generator.Kernel, states [][]float64) (landmarks [][]float64) {
	const near = 0.6 // lengthscales
	lifted, gaps := kernels.LiftAll(states), slices.Repeat([]float64{math.Inf(1)}, len(states))
	for next := 0; gaps[next] > near*near && len(landmarks) < mostLandmarks; next = floats.MaxIdx(gaps) {
		landmarks = append(landmarks, slices.Clone(states[next]))
		for k, z := range lifted {
			gaps[k] = min(gaps[k], squaredDistance(z, lifted[next]))
		}
	}
	return landmarks
}
