package goal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/task/plant"
)

// Admits reports whether LQR keeps the constraints from an offset, if it is near enough to be linear.
func (r *Regulator) Admits(delta []float64) bool {
	return r.Ceiling == 0 || r.LevelAt(delta) < r.Ceiling
}

// ceiling returns the least δᵀPδ at which a constraint is broken, or 0 if none is within reach. LQR only lowers
// δᵀPδ, so under that level it keeps them all. At the minimum δ is along −P⁻¹∇g, and each ray is turned that way.
func (r *Regulator) ceiling(p *plant.Plant, directions [][]float64) float64 {
	n, least := len(r.State), math.Inf(1)
	x, normal := make([]float64, n), make([]float64, Size(p.Task))
	turned := func(k int) []float64 {
		p.Slack(normal[:n], k, x)
		return r.solve(p, floats.ScaleTo(make([]float64, len(normal)), -1, normal))
	}
	for k := range p.Constraints {
		copy(x, r.State)
		for _, ray := range append(slices.Clip(directions), turned(k)) {
			for range boundaryTurns {
				distance, hits := r.march(p, x, k, ray)
				if !hits {
					break
				}
				least, ray = min(least, distance*distance*r.LevelAt(ray)), turned(k)
			}
		}
	}
	if math.IsInf(least, 1) {
		return 0
	}
	return max(least, math.SmallestNonzeroFloat32)
}

// march moves x from the goal along a ray until it is about to break a constraint, or has crossed the box.
func (r *Regulator) march(p *plant.Plant, x []float64, k int, ray []float64) (distance float64, hits bool) {
	length := 0.0 // of the ray, in widths of the box, which is also the slack's unit
	for i := range x {
		length = math.Hypot(length, ray[i]/p.Spec.States[i].Range.Width())
	}
	for length > 0 && distance*length < 1 {
		floats.AddScaledTo(x, r.State, distance, ray[:len(x)])
		room := p.Slack(nil, k, x) + plant.SlackTolerance
		if !(room > plant.SlackTolerance/10) {
			return distance, true
		}
		distance += room / 2 / length
	}
	return 0, false
}
