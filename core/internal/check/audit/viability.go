package audit

import (
	"cmp"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/hanging"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	// The search for a way to stay inside looks twice as far ahead as the run took to leave, within these
	// bounds in 1/Frequency, and no further than viabilityGrowth e-foldings of an unstable system. Past that it
	// could miss the narrow ways, and so excuse a policy that should have done better.
	shortestViability, longestViability, viabilityGrowth = 2.5, 20, 5

	viabilityStep = 0.15 // between changes of input, in 1/Frequency
	beamWidth     = 96   // states kept at each step
	// unlimitedInput stands for an input without limits, in units of the most that could pay.
	unlimitedInput = 10
)

// escapeFrom asks whether a run's start is outside the viability kernel of the ranges, limits and constraints
// (Aubin, Viability Theory): whether every input leaves them. It follows a sample of the states that can be
// reached without leaving. If that dies out, it names what the last of them left by. Otherwise it returns "".
func escapeFrom(p *plant.Plant, g *goal.Goal, r *run) string {
	growth := max(hanging.Growth(p.Spec, p, r.state), hanging.Growth(p.Spec, p, g.Centre()))
	horizon := max(shortestViability/p.Frequency, min(2*r.exit, longestViability/p.Frequency, viabilityGrowth/growth))
	step, inputs := max(p.Spec.Period, viabilityStep/p.Frequency), extremeInputs(p, g)
	beam := [][]float64{r.state}
	for time := 0.0; time < horizon; time += step {
		var inside [][]float64
		least, left := math.Inf(1), bound{}
		for _, from := range beam {
			for _, u := range inputs {
				x := slices.Clone(from)
				p.Flow(x, u, step)
				depth, what := outside(p, x)
				switch {
				case !small.Finite(x):
				case p.Finished(x):
					return ""
				case depth <= 0:
					inside = append(inside, x)
				case depth < least:
					least, left = depth, what
				}
			}
		}
		if inside == nil {
			return left.String()
		}
		beam = thin(p, inside)
	}
	return ""
}

// extremeInputs returns the input that holds the goal, each input alone at each of its limits, and their corners.
func extremeInputs(p *plant.Plant, g *goal.Goal) [][]float64 {
	m := len(p.Spec.Inputs)
	steady := make([]float64, m)
	for j, input := range p.Spec.Inputs {
		steady[j] = input.Limits.Clip(0)
	}
	if len(g.Points) > 0 {
		steady = g.Points[0].Input
	}
	level := func(j int, share float64) float64 {
		end := p.Spec.Inputs[j].Limits.Clip(math.Copysign(unlimitedInput*p.Reach[j], share))
		return steady[j] + math.Abs(share)*(end-steady[j])
	}
	inputs := [][]float64{steady}
	for j := range m {
		for _, share := range []float64{-1, -0.25, 0.25, 1} {
			u := slices.Clone(steady)
			u[j] = level(j, share)
			inputs = append(inputs, u)
		}
	}
	for corner := 0; corner < 1<<m && m > 1; corner++ {
		u := make([]float64, m)
		for j := range u {
			u[j] = level(j, float64(corner>>j&1*2-1))
		}
		inputs = append(inputs, u)
	}
	return inputs
}

// thin keeps beamWidth of the states: the cheapest third, and then each that is farthest from those kept.
func thin(p *plant.Plant, states [][]float64) [][]float64 {
	if len(states) <= beamWidth {
		return states
	}
	type candidate struct {
		x              []float64
		cost, distance float64
	}
	all := make([]candidate, len(states))
	for k, x := range states {
		all[k] = candidate{x, p.StateCost(x), math.Inf(1)}
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.cost, b.cost) })
	kept, farthest := make([][]float64, beamWidth), 0
	for k := range kept {
		kept[k] = all[farthest].x
		if k < beamWidth/3 {
			kept[k] = all[k].x
		}
		for c := range all {
			distance := 0.0
			for i, value := range all[c].x {
				offset := (value - kept[k][i]) / p.Spec.States[i].Range.Width()
				distance += offset * offset
			}
			all[c].distance = min(all[c].distance, distance)
		}
		for c := range all {
			if all[c].distance > all[farthest].distance {
				farthest = c
			}
		}
	}
	return kept
}

// outside returns how far x is outside the ranges, limits and constraints, as a share of the box,
// and the state or the condition that it is furthest outside. The distance is negative inside.
func outside(p *plant.Plant, x []float64) (depth float64, worst bound) {
	depth = -1
	for i := range x {
		state := &p.Spec.States[i]
		d := max(state.Range.Low-x[i], x[i]-state.Range.High) / state.Range.Width()
		if d > depth && !state.Periodic && !state.Saturates && p.Matters(i) {
			depth, worst = d, bound{state: state}
		}
	}
	for k, c := range p.Constraints {
		if d := -p.Slack(nil, k, x) - c.Clearance/c.Scale; d > depth {
			depth, worst = d, bound{condition: &p.Spec.Conditions[k]}
		}
	}
	return depth, worst
}

// bound is a condition, or else a state's range.
type bound struct {
	state     *problem.State
	condition *problem.Condition
}

func (b bound) String() string {
	switch {
	case b.condition != nil:
		return b.condition.Text
	case b.state != nil:
		return b.state.Name + " in its range"
	}
	return "the state finite"
}
