package rollout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/hanging"
)

const (
	// A free run lasts this long, in 1/Frequency, and then starts again from its mean, up to so many times.
	relaxSpan, relaxRounds = 4, 60
	// stillSpeed is the speed under which a state is at rest, as a share of the usual one.
	stillSpeed = 1e-4
	// sameCost is the share of CostScale within which two poses cost the same.
	sameCost = 1e-3
)

// Resting returns where the machine lies when it is switched on: a steady state of the idle system that is
// not the goal, or else the goal with some angles turned over. It returns nil if there is neither.
func Resting(t *plant.Task, g *goal.Goal) []float64 {
	p := t.Plant(0)
	pose, hangs := hanging.State(t.Spec, p, g.Centre(), sameCost*t.CostScale)
	t.Spec.Wrap(pose, pose)
	from := pose
	if !hangs { // It may be balanced at the goal, and must be tipped over.
		from = Nudged(t, [][]float64{pose}, 1, 0)[0]
	}
	rest := relax(p, from)
	if rest != nil && p.Breach(rest).Share == 0 &&
		p.StateCost(rest) > p.StateCost(g.Centre())+10*sameCost*t.CostScale {
		return t.Spec.Wrap(rest, rest)
	}
	if hangs && p.Breach(pose).Share == 0 {
		return pose
	}
	return nil
}

// relax returns where the idle system comes to rest from a state, or nil if it does not within the box.
// Going on from the mean of each stretch damps every swing, even without friction.
func relax(p *plant.Plant, from []float64) []float64 {
	idle, box := make([]float64, len(p.Spec.Inputs)), space.Box(p.Spec)
	for j, input := range p.Spec.Inputs {
		idle[j] = input.Limits.Clip(0)
	}
	const samples = 40
	x, mean, rate := slices.Clone(from), make([]float64, len(from)), make([]float64, len(from))
	for range relaxRounds {
		_ = p.Derivative(rate, x, idle) // The model never fails.
		still := true
		for i, side := range box {
			if !p.Spec.States[i].Periodic && !side.Contains(x[i]) {
				return nil
			}
			still = still && math.Abs(rate[i]) < stillSpeed*p.Frequency*side.Width()
		}
		if still {
			return x
		}
		clear(mean)
		for range samples {
			p.Flow(x, idle, relaxSpan/p.Frequency/samples)
			floats.AddScaled(mean, 1.0/samples, x)
		}
		if !small.Finite(mean) {
			return nil
		}
		copy(x, mean)
	}
	return nil
}
