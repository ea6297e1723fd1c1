package probe

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/internal/spec/problem"
)

// findNonaffine returns the lifting in which to learn: with no input lifted, if the system is affine or nearly so,
// and otherwise with as few as leave it affine in the rest.
func findNonaffine(
	ctx context.Context, spec *problem.Spec, ask Ask, points []generator.Point,
) (*lifting, []string, error) {
	plain, err := newLifting(spec, nil)
	if err != nil {
		return nil, nil, err
	}
	share, text, err := plain.testAffine(ctx, ask, points)
	allowed := affineError
	if len(spec.System.Rates) > 0 {
		allowed = generator.TargetError
	}
	if err != nil || share <= allowed {
		return plain, nil, err
	}
	if share <= nearlyAffine && len(spec.States) >= tableAxes && len(spec.System.Rates) == 0 {
		const fix = "if the simulator clips an input, set limits inside its own"
		return plain, []string{fmt.Sprintf("%s, which is close enough to go on; %s", text, fix)}, nil
	}
	var nonaffine []int
	var states [][]float64
	for j := range spec.Inputs {
		nonaffine = append(nonaffine, j)
	}
	for _, point := range points[:min(len(points), affineProbes)] {
		states = append(states, point.State)
	}
	for j := len(spec.Inputs) - 1; j >= 0 && len(nonaffine) > 1; j-- {
		fewer := slices.Delete(slices.Clone(nonaffine), j, j+1)
		s, err := newLifting(spec, fewer)
		if err != nil {
			return nil, nil, err
		}
		points, err := Measure(ctx, s.lifted, s.asker(ask), s.lift(states, 0))
		if err != nil {
			return nil, nil, err
		}
		share, _, err := s.testAffine(ctx, ask, points)
		if err != nil {
			return nil, nil, err
		}
		if share <= allowed {
			nonaffine = fewer
		}
	}
	s, err := newLifting(spec, nonaffine)
	return s, nil, err
}

// testAffine tries other inputs at states where f and G are known. It returns the share of the inputs' effect that
// f + Gu misses, and an example in words.
func (s *lifting) testAffine(ctx context.Context, ask Ask, points []generator.Point) (float64, string, error) {
	spec := s.lifted
	if len(spec.Inputs) == 0 || len(points) == 0 {
		return 0, "", nil
	}
	batch := otherInputs(spec, s.ranges, points)
	if err := answer(ctx, spec, s.asker(ask), batch); err != nil {
		return 0, "", err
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
			share := math.Abs(found-expected[i]) / (effects[i] + driftAllowance*math.Abs(expected[i]) + 1e-300)
			if share > misses[k].share && !stopped(spec, s) {
				misses[k] = miss{share, expected[i], i, s}
			}
		}
	}
	slices.SortFunc(misses, func(a, b miss) int { return cmp.Compare(a.share, b.share) })
	m := misses[int(affineQuantile*float64(len(misses)))]
	if m.share == 0 {
		return 0, "", nil
	}
	text := fmt.Sprintf("the system is not affine in its input: at %s, the derivative of %s is %.4g, where f + Gu gives %.4g",
		describe(spec, m.Sample), spec.States[m.state].Name, m.Derivative[m.state], m.expected)
	return m.share, text, nil
}

// otherInputs returns probes with all inputs at once: at their ends, and between.
func otherInputs(spec *problem.Spec, ranges []problem.Interval, points []generator.Point) []Sample {
	random := rand.New(rand.NewPCG(uint64(spec.Solver.Seed), affineStream))
	batch := make([]Sample, min(affineProbes, len(points)))
	for k := range batch {
		batch[k] = newSample(points[k].State, make([]float64, len(spec.Inputs)))
		for j, within := range ranges {
			share := random.Float64()
			if k%2 == 0 {
				share = float64(k >> (1 + j%4) & 1)
			}
			batch[k].Input[j] = within.Clip(within.Low + share*within.Width())
		}
	}
	return batch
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
		sizes[i] = max(sizes[i], leastEffect*largest*state.Range.Width())
	}
	return sizes
}
