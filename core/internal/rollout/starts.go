package rollout

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/plant"
)

// Starts returns states to run from: the problem's own if it has any, each
// exactly once and then nudged. Otherwise they fill the middle half of the box
// and the whole of each circle, and every fourth hangs at rest, half a turn from the goal.
func Starts(t *plant.Task, g *goal.Goal, count int, stream uint64) [][]float64 {
	given := t.Spec.Run.Starts
	if len(given) == 0 {
		return Scattered(t, g, count, stream)
	}
	random := rand.New(rand.NewPCG(uint64(t.Spec.Solver.Seed), stream))
	starts := make([][]float64, count)
	for k := range starts {
		if starts[k] = slices.Clone(given[k%len(given)]); k >= len(given) {
			nudge(t, starts[k], random)
		}
	}
	return starts
}

// Scattered is Starts for a problem that gives none.
func Scattered(t *plant.Task, g *goal.Goal, count int, stream uint64) [][]float64 {
	box := plant.Box(t.Spec)
	hanging, turns := hangingState(t, g)
	for i, state := range t.Spec.States {
		if quarter := box[i].Width() / 4; !state.Periodic {
			box[i].Low, box[i].High = box[i].Low+quarter, box[i].High-quarter
		}
	}
	random := rand.New(rand.NewPCG(uint64(t.Spec.Solver.Seed), stream))
	starts := plant.Scatter(box, count, uint64(t.Spec.Solver.Seed), stream)
	if turns {
		starts = starts[:count-(count+3)/4]
	}
	for k := 0; len(starts) < count; k += 4 {
		x := slices.Clone(hanging)
		if k > 0 {
			nudge(t, x, random)
		}
		starts = slices.Insert(starts, k, x)
	}
	return starts
}

// hangingState is the goal with some angles turned by half a turn: those that raise the cost most.
func hangingState(t *plant.Task, g *goal.Goal) (x []float64, turns bool) {
	p, x := t.Plant(0), slices.Clone(g.Centre())
	for {
		best := x
		for i, state := range t.Spec.States {
			turned := slices.Clone(x)
			turned[i] = state.Wrap(x[i] + math.Pi)
			if state.Periodic && p.StateCost(turned) > p.StateCost(best)+1e-3*t.CostScale {
				best = turned
			}
		}
		if slices.Equal(best, x) {
			return x, turns
		}
		x, turns = best, true
	}
}

func nudge(t *plant.Task, x []float64, random *rand.Rand) {
	for i, side := range plant.Box(t.Spec) {
		x[i] = side.Clip(t.Spec.States[i].Wrap(x[i] + 0.01*side.Width()*random.NormFloat64()))
	}
}
