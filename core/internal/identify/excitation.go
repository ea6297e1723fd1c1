package identify

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/core/internal/generator"
)

// The share of an input that the state leaves unexplained, below which G is unknown, or doubtful.
const (
	unexcited     = 0.03
	barelyExcited = 0.15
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
		free, err := l.freeShare(ctx, j)
		if err != nil {
			return nil, err
		}
		if free < unexcited {
			return nil, l.spec.Errorf("system.logs", "%s: %w", input.Name, generator.ErrInputFollowsState)
		}
		// No smooth function follows a feedback law into saturation, so try the rest alone.
		inner := slices.DeleteFunc(slices.Clone(l.on), func(w window) bool {
			return slices.ContainsFunc(w.nodes, func(at node) bool { return min(at.u[j]-low, high-at.u[j]) < 0.01*(high-low) })
		})
		if len(inner) >= leastWindows && len(inner) < len(l.on)*19/20 {
			share, err := newLibrary(l.data, inner, l.candidates).freeShare(ctx, j)
			if err != nil {
				return nil, err
			}
			free = min(free, share)
		}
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

// freeShare returns how much of an input a flexible function of the state misses, on blocks that it has not seen.
func (l *library) freeShare(ctx context.Context, j int) (float64, error) {
	shapes, every := slices.Concat(l.constants(j), l.monomials()), l.kernelStates(false)
	for _, i := range every {
		shapes = append(shapes, l.times(shape{input: none}, 0.5, i))
	}
	shapes = append(shapes, l.times(shape{input: none}, 0.5, every...), l.times(shape{input: none}, 2, every...))
	means := l.on.inputs(j)
	r, err := l.start(ctx, target{means, means}, shapes)
	if err == nil {
		err = r.settle(ctx, 4)
	}
	if err != nil {
		return 0, err
	}
	misses, err := r.crossValidate(ctx)
	// The quantile would be the standard deviation, if the misses were normal.
	return sizeAt(0.9, misses) / 1.645 / (stat.StdDev(means, nil) + 1e-100), err
}
