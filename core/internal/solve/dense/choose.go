package dense

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/khjb/khjb/core/internal/numeric/kernel"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Grid returns the states at which to sample. It refuses a problem that this
// solver cannot state, or cannot hold in the memory budget.
func Grid(spec *problem.Spec) ([][]float64, error) {
	counts, key := spec.Solver.Grid, "solver.grid"
	if counts == nil {
		usual := defaultSamples
		if len(spec.States) == 1 {
			usual = defaultOnALine
		}
		counts, key = evenCounts(len(spec.States), cmp.Or(spec.Solver.Samples, usual)), "solver.samples"
	}
	total := 1.0
	for _, count := range counts {
		total *= float64(count)
	}
	if need, budget := Bytes(total, len(spec.Inputs))/1e9, spec.Solver.Memory; need > budget {
		return nil, spec.Errorf(key, "the dense solver needs %.3g GB for %.0f samples, and solver.memory allows %g GB; "+
			"use at most %.0f samples, raise solver.memory, or use the lattice solver",
			need, total, budget, math.Floor(total*math.Sqrt(budget/need)))
	}
	if spec.Solver.Grid == nil && slices.Min(counts) < 3 {
		return nil, spec.Errorf(key, "a grid over %d states needs at least %.0f samples, to have three along each; raise it, or use the lattice solver",
			len(counts), math.Pow(3, float64(len(counts))))
	}
	if spec.Solver.TimeStep > 0 && spec.Solver.Horizon/spec.Solver.TimeStep > mostSteps {
		return nil, spec.Errorf("solver.time_step", "the horizon is over %d of these steps; lengthen it", mostSteps)
	}
	var states [][]float64
	for _, index := range combin.Cartesian(counts) {
		x := make([]float64, len(counts))
		for i, state := range spec.States {
			share := float64(index[i]) / float64(counts[i]-1)
			if state.Periodic { // whose two ends are one state
				share = (float64(index[i]) + 0.5) / float64(counts[i])
			}
			x[i] = state.Range.Low + share*state.Range.Width()
		}
		states = append(states, x)
	}
	return states, nil
}

// evenCounts shares at most total samples among the axes of a grid.
func evenCounts(axes, total int) []int {
	counts, left := make([]int, axes), float64(total)
	for i := range counts {
		counts[i] = max(1, int(math.Pow(left, 1/float64(axes-i))+1e-9))
		left /= float64(counts[i])
	}
	return counts
}

// Candidates returns the settings worth trying, of which no one suits every problem.
// Each keeps all that the problem file sets, so a file that sets everything has one.
func Candidates(spec *problem.Spec, samples []Sample) []Settings {
	solver, rate := spec.Solver, typicalRate(spec, samples)
	base := Settings{
		Discount: spec.Discount,
		TimeStep: cmp.Or(solver.TimeStep, max(spec.Period, stepTravel/rate)),
		Arctan:   solver.Smoothing == problem.Arctan,
	}
	if solver.Horizon > 0 {
		base.Steps = int(max(1, min(mostSteps, math.Round(solver.Horizon/base.TimeStep))))
		base.TimeStep = solver.Horizon / float64(base.Steps)
	} else {
		base.Steps, base.Tolerance = defaultSteps, defaultTolerance
	}

	var candidates []Settings
	if solver.Kernel != string(kernel.Laplace) {
		candidates = rbfCandidates(spec, base)
	}
	if solver.Kernel != string(kernel.RBF) {
		candidates = append(candidates, laplaceCandidates(spec, base, rate)...)
	}
	return candidates
}

// A wide RBF spans little more than low polynomials, which suits a smooth V.
func rbfCandidates(spec *problem.Spec, base Settings) []Settings {
	candidates := []Settings{
		base.with(spec, kernel.RBF, wideRBF),
		base.with(spec, kernel.RBF, middleRBF),
		base.with(spec, kernel.RBF, narrowRBF),
	}
	if spec.Solver.Lengthscale > 0 {
		return []Settings{base.with(spec, kernel.RBF, middleRBF)}
	}
	if len(spec.Inputs) == 0 { // A linear equation is stable enough for the finest.
		slices.Reverse(candidates)
	}
	return candidates
}

// The Laplace kernel can hold the kinks of a swing-up's V. Too little damping
// lets it diverge, and too much blurs the policy.
func laplaceCandidates(spec *problem.Spec, base Settings, rate float64) []Settings {
	if spec.Solver.Horizon == 0 {
		base.Steps = laplaceSteps
	}
	var candidates []Settings
	for _, strength := range laplaceDampings {
		s := base.with(spec, kernel.Laplace, laplaceSize)
		excess := s.Kernel.Damping(s.Diffusion) / (strength * rate)
		switch {
		case excess < 1 && !spec.Has("solver.epsilon"):
			extra := make([]float64, len(s.Diffusion))
			for i, length := range s.Kernel.Lengthscales {
				extra[i] = length * length
			}
			epsilon := (1 - excess) * strength * rate / s.Kernel.Damping(extra)
			for i := range extra {
				s.Diffusion[i] += epsilon * extra[i]
			}
		case excess > 1 && spec.Solver.Lengthscale == 0: // The blur goes as ε/σ.
			s.Kernel.Lengthscales = scaled(excess, s.Kernel.Lengthscales)
		default:
			return append(candidates, s)
		}
		candidates = append(candidates, s)
	}
	return candidates
}

// with fills in what the file leaves out.
func (s Settings) with(spec *problem.Spec, shape kernel.Shape, size kernelSize) Settings {
	s.Kernel.Shape, s.Ridge = shape, cmp.Or(spec.Solver.Ridge, size.ridge)
	for _, state := range spec.States {
		s.Kernel.Lengthscales = append(s.Kernel.Lengthscales,
			cmp.Or(spec.Solver.Lengthscale, size.width*state.Range.Width()/2))
		s.Kernel.Periodic = append(s.Kernel.Periodic, state.Periodic)
		s.Diffusion = append(s.Diffusion, state.Noise+spec.Solver.Epsilon)
	}
	return s
}

// typicalRate is how fast states typically move, in half-ranges a second, when each
// input costs as much as the state does.
func typicalRate(spec *problem.Spec, samples []Sample) float64 {
	var sum float64
	for _, sample := range samples {
		for i, state := range spec.States {
			squared := sample.Drift[i] * sample.Drift[i]
			for j, input := range spec.Inputs {
				effort := min(math.Sqrt(math.Abs(sample.Cost)/input.Weight), max(-input.Limits.Low, input.Limits.High))
				squared += math.Pow(effort*sample.Control[j][i], 2)
			}
			sum += squared / math.Pow(state.Range.Width()/2, 2)
		}
	}
	return cmp.Or(math.Sqrt(sum/float64(len(samples))), 1)
}
