package goal

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// findBasin sets the ceiling, and the highest level under it from which LQR converges. That is 0 if there is none.
func (r *Regulator) findBasin(p *plant.Plant) {
	if r.Gain == nil {
		return
	}
	directions, top := r.directions(p)
	r.Ceiling = r.ceiling(p, directions)
	level := top
	if r.Ceiling > 0 {
		level = min(top, r.Ceiling)
	}
	for ; level > 1e-12*top; level /= 2 {
		if !slices.ContainsFunc(directions, func(d []float64) bool { return !r.converges(p, d, level) }) {
			r.Level = level
			return
		}
	}
}

// directions returns offsets at which δᵀPδ = 1, and a level about as large as the
// box. Half are spread by the box; half lie along the valley of the value,
// where a level reaches furthest from the goal.
func (r *Regulator) directions(p *plant.Plant) (directions [][]float64, top float64) {
	n, size, random := len(r.State), Size(p.Task), rand.New(rand.NewPCG(0, 3))
	for k := range basinDirections {
		delta := make([]float64, size)
		for i := range n {
			delta[i] = random.NormFloat64() * p.Spec.States[i].Range.Width() / 4
		}
		top = max(top, r.LevelAt(delta))
		if k%2 == 1 {
			r.flatten(p, delta[:n])
		}
		if level := r.LevelAt(delta); level > 0 {
			for i := range delta {
				delta[i] /= math.Sqrt(level)
			}
			directions = append(directions, delta)
		}
	}
	return directions, top
}

// solve replaces b by P⁻¹b, with P made a little steeper so that it is regular, and returns it.
func (r *Regulator) solve(p *plant.Plant, b []float64) []float64 {
	count, size := len(b), Size(p.Task)
	system := make([]float64, count*count)
	for i := range count {
		copy(system[i*count:(i+1)*count], r.Curvature[i*size:])
		var width float64
		if i < len(r.State) {
			width = p.Spec.States[i].Range.Width()
		} else {
			width = 2 * p.Reach[i-len(r.State)]
		}
		system[i*(count+1)] += flatValue * p.CostScale / p.Frequency / (width * width)
	}
	small.Solve(system, b, 1)
	return b
}

// flatten turns an offset towards the flat directions of the value, by a step of inverse iteration.
func (r *Regulator) flatten(p *plant.Plant, delta []float64) {
	for i := range delta {
		width := p.Spec.States[i].Range.Width()
		delta[i] /= width * width
		if r.Tolerance[i] == 0 {
			delta[i] = 0
		}
	}
	r.solve(p, delta)
}

// converges reports whether LQR brings an offset back, within the constraints and at about the cost that it predicts.
func (r *Regulator) converges(p *plant.Plant, direction []float64, level float64) bool {
	n, h := len(r.State), p.Spec.Period
	z, delta := append(append([]float64{}, r.State...), r.Input...), make([]float64, len(direction))
	for i, value := range direction {
		z[i] += value * math.Sqrt(level)
	}
	for i, side := range space.Box(p.Spec) {
		if !p.Spec.States[i].Periodic {
			z[i] = side.Clip(z[i])
		}
	}
	r.Offset(delta, p.Spec, z)
	first := r.LevelAt(delta)
	allowance := basinSlack*first + small.Dot(delta, r.Costate)
	steady, u, decay := p.Cost(r.State)+p.InputCost(r.Input), make([]float64, len(r.Input)), 1.0
	for time := 0.0; time < basinPatience/p.Frequency; time += h {
		r.Act(u, p.Spec, delta)
		allowance -= decay * h * (p.StateCost(z[:n]) + p.InputCost(u) + p.ChangeCost(z[n:], u, h) - steady)
		p.Flow(z[:n], u, h)
		copy(z[n:], u)
		r.Offset(delta, p.Spec, z)
		decay *= p.Decay(h)
		left := r.LevelAt(delta)
		if !(allowance >= decay*(left/2+small.Dot(delta, r.Costate))) || !(left < 4*level) ||
			p.Breach(z[:n]).Share > 0 {
			return false
		}
		if left <= convergedShare*first {
			return true
		}
	}
	return false
}
