package probe

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/generator"
	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	affineProbes = 32
	// Shares of the inputs' effect that f + Gu may miss.
	affineWarning, affineRefusal = 0.005, 0.05
)

// checkAffine tries other inputs at states where f and G are known.
func checkAffine(ctx context.Context, spec *problem.Spec, ask Ask, points []generator.Point) ([]string, error) {
	if len(spec.Inputs) == 0 {
		return nil, nil
	}
	batch, err := otherInputs(spec, points)
	if err != nil {
		return nil, err
	}
	if err := answer(ctx, spec, ask, batch); err != nil {
		return nil, err
	}
	type miss struct {
		share, expected float64
		state           int
		Sample
	}
	effects, expected := effectSizes(spec, points, batch), make([]float64, len(spec.States))
	misses := make([]miss, len(batch))
	for k, s := range batch {
		model.Combine(expected, slices.Concat(points[k].Rows...), s.Input)
		for i, found := range s.Derivative {
			// The drift's share allows for a simulator that answers in single precision.
			share := math.Abs(found-expected[i]) / (effects[i] + 0.02*math.Abs(expected[i]) + 1e-300)
			if share > misses[k].share && !stopped(spec, s) {
				misses[k] = miss{share, expected[i], i, s}
			}
		}
	}
	// A few misses may be a kink in f, such as dry friction, that the input tips over.
	slices.SortFunc(misses, func(a, b miss) int { return cmp.Compare(a.share, b.share) })
	m := misses[len(misses)*7/8]
	if m.share <= affineWarning {
		return nil, nil
	}
	text := fmt.Sprintf("the system is not affine in its input: at %s, the derivative of %s is %.4g, where f + Gu gives %.4g",
		describe(spec, m.Sample), spec.States[m.state].Name, m.Derivative[m.state], m.expected)
	const fix = "if the simulator clips an input, set limits inside its own; otherwise make the input a state, and its rate the input"
	if m.share > affineRefusal {
		return nil, spec.Errorf("system", "%s; %s", text, fix)
	}
	return []string{fmt.Sprintf("%s, which is close enough to go on; %s", text, fix)}, nil
}

// otherInputs returns probes with all inputs at once: at their ends, and between.
func otherInputs(spec *problem.Spec, points []generator.Point) ([]Sample, error) {
	_, _, costScale, err := plant.SurveyCost(spec)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(uint64(spec.Solver.Seed), 6))
	batch := make([]Sample, min(affineProbes, len(points)))
	for k := range batch {
		batch[k] = newSample(points[k].State, make([]float64, len(spec.Inputs)))
		for j, input := range spec.Inputs {
			rest, usual := input.Limits.Clip(0), math.Sqrt(costScale/input.Weight)
			low, high := input.Limits.Low, input.Limits.High
			if math.IsInf(low, 0) {
				low = rest - usual
			}
			if math.IsInf(high, 0) {
				high = rest + usual
			}
			share := random.Float64()
			if k%2 == 0 {
				share = float64(k >> (1 + j%4) & 1)
			}
			batch[k].Input[j] = input.Limits.Clip(low + share*(high-low))
		}
	}
	return batch, nil
}

// effectSizes returns how much the inputs move each state. A state that they
// barely move is judged by the others, in its own units.
func effectSizes(spec *problem.Spec, points []generator.Point, batch []Sample) []float64 {
	sizes, largest := make([]float64, len(spec.States)), 0.0
	for i, state := range spec.States {
		for k, s := range batch {
			for j, u := range s.Input {
				sizes[i] += math.Abs(points[k].Rows[i][1+j]*u) / float64(len(batch))
			}
		}
		largest = max(largest, sizes[i]/state.Range.Width())
	}
	for i, state := range spec.States {
		sizes[i] = max(sizes[i], 0.2*largest*state.Range.Width())
	}
	return sizes
}
