package rollout

import (
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/internal/spec/hanging"
)

// Starts returns states to run from: the problem's own if it has any, each
// exactly once and then nudged. Otherwise they fill the middle half of the box
// and the whole of each circle, and every fourth hangs at rest.
func Starts(t *plant.Task, g *goal.Goal, count int, stream uint64) [][]float64 {
	given := t.Spec.Run.Starts
	if len(given) == 0 {
		return Scattered(t, g, count, stream)
	}
	random := rand.New(rand.NewPCG(uint64(t.Spec.Solver.Seed), stream))
	starts := make([][]float64, count)
	for k := range starts {
		starts[k] = slices.Clone(given[k%len(given)])
		if k >= len(given) {
			nudge(t, starts[k], random)
		}
	}
	return starts
}

// Scattered is Starts for a problem that gives none.
func Scattered(t *plant.Task, g *goal.Goal, count int, stream uint64) [][]float64 {
	box := plant.Box(t.Spec)
	rest, hangs := hanging.State(t.Spec, t.Plant(0), g.Centre(), 1e-3*t.CostScale)
	for i, state := range t.Spec.States {
		if quarter := box[i].Width() / 4; !state.Periodic {
			box[i].Low, box[i].High = box[i].Low+quarter, box[i].High-quarter
		}
	}
	random := rand.New(rand.NewPCG(uint64(t.Spec.Solver.Seed), stream))
	starts := plant.Scatter(box, count, uint64(t.Spec.Solver.Seed), stream)
	if hangs {
		starts = starts[:count-(count+3)/4]
	}
	for k := 0; len(starts) < count; k += 4 {
		x := t.Spec.Wrap(slices.Clone(rest), rest)
		if k > 0 {
			nudge(t, x, random)
		}
		starts = slices.Insert(starts, k, x)
	}
	return starts
}

func nudge(t *plant.Task, x []float64, random *rand.Rand) {
	for i, side := range plant.Box(t.Spec) {
		x[i] = side.Clip(t.Spec.States[i].Wrap(x[i] + 0.01*side.Width()*random.NormFloat64()))
	}
}
