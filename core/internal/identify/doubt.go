package identify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/generator"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	mostLandmarks = 2000
	// Doubt rises from 0 to 1 as the density falls between these: 1.4 to 2.4 lengthscales from a lone run.
	knownDensity, unknownDensity = 0.4, 0.05
)

// doubt is built on a kernel density whose weights are evened out, so that it is
// near 1 wherever there is data, however little, and falls to 0 away from it.
func doubt(spec *problem.Spec, g *generator.Generator, on windows) *generator.Function {
	var kernels []generator.Factor
	for i, state := range spec.States {
		// Runs are lines, which fill a space less the more states it has.
		width := 0.1 * math.Sqrt(float64(len(spec.States)))
		if state.Periodic || !uses(g, i) {
			width *= 2.5
		}
		kernels = append(kernels, rbf(spec, i, width))
	}
	var states [][]float64
	for _, w := range on {
		states = append(states, w.nodes[len(w.nodes)/4].x, w.nodes[len(w.nodes)*3/4].x)
	}
	landmarks := cover(kernels, states)
	lifted, weights, row := liftAll(kernels, landmarks), make([]float64, len(landmarks)),
		make([]float64, len(landmarks))
	for c, z := range lifted {
		kernelRow(row, z, lifted)
		weights[c] = -1 / floats.Sum(row) / (knownDensity - unknownDensity)
	}
	return &generator.Function{
		Constant: knownDensity / (knownDensity - unknownDensity),
		Terms:    []generator.Expansion{{Factors: kernels, Centres: landmarks, Weights: weights}},
	}
}

// cover picks each time the state farthest from those picked, until all are near one.
func cover(kernels []generator.Factor, states [][]float64) (landmarks [][]float64) {
	const near = 0.6 // lengthscales
	lifted, gaps := liftAll(kernels, states), slices.Repeat([]float64{math.Inf(1)}, len(states))
	for next := 0; gaps[next] > near*near && len(landmarks) < mostLandmarks; next = floats.MaxIdx(gaps) {
		landmarks = append(landmarks, slices.Clone(states[next]))
		for k, z := range lifted {
			gaps[k] = min(gaps[k], squaredDistance(z, lifted[next]))
		}
	}
	return landmarks
}

// uses reports whether the dynamics depend on a state.
func uses(g *generator.Generator, state int) bool {
	return slices.ContainsFunc(slices.Concat(g.Rows...), func(f generator.Function) bool {
		return f.Slopes != nil && f.Slopes[state] != 0 ||
			slices.ContainsFunc(f.Terms, func(e generator.Expansion) bool {
				return shape{kernels: e.Factors}.uses(state)
			})
	})
}
