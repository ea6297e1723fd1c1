package rollout

import (
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// nudgeSize is the spread of starts about a given one, as a share of each range.
const nudgeSize = 0.01

// Starts returns states to choose settings on: near the problem's own if it has any, and otherwise
// Scattered. The problem's own are left for the check. Each stream gives different ones.
func Starts(t *plant.Task, g *goal.Goal, count int, stream uint64) [][]float64 {
	if len(t.Spec.Run.Starts) == 0 {
		return Scattered(t, g, count, stream)
	}
	return Nudged(t, t.Spec.Run.Starts, count, stream)
}

// Nudged returns states near each of the given ones in turn.
func Nudged(t *plant.Task, given [][]float64, count int, stream uint64) [][]float64 {
	random := rand.New(rand.NewPCG(uint64(t.Spec.Solver.Seed), stream))
	p, box, starts := t.Plant(0), space.Box(t.Spec), make([][]float64, count)
	for k := range starts {
		starts[k] = slices.Clone(given[k%len(given)])
		x := slices.Clone(starts[k])
		for i, side := range box {
			x[i] = side.Clip(t.Spec.States[i].Wrap(x[i] + nudgeSize*side.Width()*random.NormFloat64()))
		}
		if p.Breach(x).Share == 0 {
			starts[k] = x
		}
	}
	return starts
}

// Scattered returns states that fill the middle half of the box and the whole of each circle.
// If the machine has a place where it rests, the first is there, and every fourth after it is near.
func Scattered(t *plant.Task, g *goal.Goal, count int, stream uint64) [][]float64 {
	box := space.Box(t.Spec)
	for i, state := range t.Spec.States {
		if quarter := box[i].Width() / 4; !state.Periodic {
			box[i].Low, box[i].High = box[i].Low+quarter, box[i].High-quarter
		}
	}
	starts := allowed(t, box, count, stream)
	if len(starts) < count { // An obstacle fills the middle.
		starts = append(starts, allowed(t, space.Box(t.Spec), count-len(starts), stream)...)
	}
	starts = append(starts, Nudged(t, [][]float64{g.Centre()}, count-len(starts), stream)...)
	rest := Resting(t, g)
	if rest == nil {
		return starts
	}
	resting := append([][]float64{rest}, Nudged(t, [][]float64{rest}, (count+3)/4-1, stream)...)
	starts = starts[:count-len(resting)]
	for k, x := range resting {
		starts = slices.Insert(starts, 4*k, x)
	}
	return starts
}

// allowed returns up to count points of a box that break no constraint.
func allowed(t *plant.Task, box []problem.Interval, count int, stream uint64) [][]float64 {
	const drawsForEach = 16
	p, draws := t.Plant(0), count
	if len(t.Spec.Constraints) > 0 {
		draws *= drawsForEach
	}
	points := space.Scatter(box, draws, uint64(t.Spec.Solver.Seed), stream)
	points = slices.DeleteFunc(points, func(x []float64) bool { return p.Breach(x).Share > 0 })
	return points[:min(count, len(points))]
}
