package identify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/core/internal/model/generator"
)

// checkExcitation makes sure that each input varies apart from the state and the
// inputs before it. If u = π(x) throughout, then f + Gπ is all that the data show.
func checkExcitation(ctx context.Context, l *library) (warnings []string, err error) {
	for j, input := range l.spec.Inputs {
		means := l.on.inputs(j)
		low, high := floats.Min(means), floats.Max(means)
		if high-low <= 1e-9*max(high, -low) {
			return nil, l.spec.Errorf("system.logs", "%s is %.4g throughout: %w", input.Name, high, generator.ErrInputFollowsState)
		}
		misses, err := l.smoothMisses(ctx, j)
		if err != nil {
			return nil, err
		}
		spread := stat.StdDev(means, nil)
		if floats.Norm(misses, 2) < unexcited*spread*math.Sqrt(float64(len(misses))) {
			return nil, l.spec.Errorf("system.logs", "%s: %w", input.Name, generator.ErrInputFollowsState)
		}
		// Only where the input acts: between rare kicks it is trivial to predict.
		var smooth, local []float64
		neighbourhood := l.newNeighbourhood(j)
		for _, k := range evenly(acting(means), 300) {
			smooth, local = append(smooth, misses[k]), append(local, neighbourhood.miss(ctx, l.on[k]))
		}
		// This quantile would be the standard deviation, if the misses were normal.
		free := min(sizeAt(0.8, smooth), sizeAt(0.8, local)) / 1.28 / spread
		if free < barelyExcited {
			warnings = append(warnings, fmt.Sprintf("%s hardly varies independently of the state (by %.0f%%), so its effect (G) cannot be learned with confidence; record again with noise added to it",
				input.Name, 100*free))
		}
		if reach := max(-input.Limits.Low, input.Limits.High); !math.IsInf(reach, 0) && reach > 4*max(-low, high) {
			warnings = append(warnings, fmt.Sprintf("%s stays within %.3g in the recordings, and the policy may use %.3g; record with larger inputs, or narrow its limits",
				input.Name, max(-low, high), reach))
		}
	}
	return warnings, nil
}

func (all windows) inputs(j int) []float64 {
	means := make([]float64, len(all))
	for k, w := range all {
		for _, at := range w.nodes {
			means[k] += at.weight * at.u[j]
		}
	}
	return means
}

// acting returns the windows in which an input is not near zero.
func acting(means []float64) (windows []int) {
	least := 0.3 * floats.Norm(means, 2) / math.Sqrt(float64(len(means)))
	for k, mean := range means {
		if math.Abs(mean) >= least {
			windows = append(windows, k)
		}
	}
	return windows
}

// smoothMisses returns how far a flexible function of the state misses an input, on blocks that it has not seen.
func (l *library) smoothMisses(ctx context.Context, j int) ([]float64, error) {
	shapes, every := slices.Concat(l.constants(j), l.monomials()), l.kernelStates(false)
	for _, i := range every {
		shapes = append(shapes, l.times(shape{input: none}, 0.5, i))
	}
	shapes = append(shapes, l.times(shape{input: none}, 0.5, every...), l.times(shape{input: none}, 2, every...))
	means := l.on.inputs(j)
	r, err := l.start(ctx, target{means, means}, shapes)
	if err == nil {
		err = r.reestimate(ctx, 4)
	}
	if err != nil {
		return nil, err
	}
	return r.crossValidate(ctx)
}

// inputSensitivity returns the largest share by which a column of G changes once every kind of friction
// is allowed. An input that mostly pushes along the motion is easily mistaken for less friction.
func (l *library) inputSensitivity(ctx context.Context, m regressions) (input int, share float64, err error) {
	extras, err := l.terms(ctx, slices.DeleteFunc(l.monomials(), func(s shape) bool {
		return len(s.powers) > 1 || s.powers[0].Power > 1 || l.Position[s.powers[0].State] == none
	}))
	shifts, sizes := make([]float64, len(l.spec.Inputs)), make([]float64, len(l.spec.Inputs))
	for i, r := range m {
		if r == nil || err != nil {
			continue
		}
		wider := *r
		for _, t := range extras {
			wider = wider.with(t, r.size*r.size)
		}
		if err = wider.solve(ctx); err != nil {
			break
		}
		before, after := r.functions(l.spec), wider.functions(l.spec)
		for j := range shifts {
			for _, x := range evenly(l.candidates, 50) {
				g := before[1+j].At(x)
				shifts[j], sizes[j] = math.Hypot(shifts[j], (after[1+j].At(x)-g)/l.scales[i]),
					math.Hypot(sizes[j], g/l.scales[i])
			}
		}
	}
	for j, shift := range shifts {
		if shift > share*sizes[j] {
			input, share = j, shift/sizes[j]
		}
	}
	return input, share, err
}
