package goal

import (
	"math"
	"math/rand/v2"

	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/small"
)

const (
	basinTrials = 24
	// basinSlack is how much more than its own prediction LQR may cost before its model counts as wrong.
	basinSlack = 1.25
)

// basin returns the highest level from which LQR, on the learned model and
// within its limits, comes home at about the cost that it predicts. It is 0 if none does.
func (r *Regulator) basin(p *plant.Plant) float64 {
	if r.Gain == nil {
		return 0
	}
	directions, top := r.directions(p)
	for level := top; level > 1e-12*top; level /= 2 {
		holds := true
		for k := 0; k < len(directions) && holds; k++ {
			holds = r.comesHome(p, directions[k], level)
		}
		if holds {
			return level
		}
	}
	return 0
}

// directions returns offsets of height 1, and a level about as large as the
// box. Half are spread by the box; half lie along the valley of the value,
// where a level reaches furthest from the goal.
func (r *Regulator) directions(p *plant.Plant) (directions [][]float64, top float64) {
	n, size, random := len(r.State), Size(p.Task), rand.New(rand.NewPCG(0, 3))
	for k := range basinTrials {
		delta := make([]float64, size)
		for i := range n {
			delta[i] = random.NormFloat64() * p.Spec.States[i].Range.Width() / 4
		}
		top = max(top, r.Height(delta))
		if k%2 == 1 {
			r.whiten(p, delta[:n])
		}
		if height := r.Height(delta); height > 0 {
			for i := range delta {
				delta[i] /= math.Sqrt(height)
			}
			directions = append(directions, delta)
		}
	}
	return directions, top
}

// whiten turns an offset towards the flat directions of the value, by a step of inverse iteration.
func (r *Regulator) whiten(p *plant.Plant, delta []float64) {
	n, size := len(delta), Size(p.Task)
	system := make([]float64, n*n)
	for i := range n {
		copy(system[i*n:(i+1)*n], r.Curvature[i*size:])
		width := p.Spec.States[i].Range.Width()
		system[i*(n+1)] += 1e-3 * p.CostScale / p.Pace / (width * width)
		delta[i] /= width * width
		if r.Tolerance[i] == 0 {
			delta[i] = 0
		}
	}
	small.Solve(system, delta, 1)
}

func (r *Regulator) comesHome(p *plant.Plant, direction []float64, level float64) bool {
	n, h := len(r.State), p.Spec.Period
	z, delta := append(append([]float64{}, r.State...), r.Input...), make([]float64, len(direction))
	for i, value := range direction {
		z[i] += value * math.Sqrt(level)
	}
	for i, side := range plant.Box(p.Spec) {
		if !p.Spec.States[i].Periodic {
			z[i] = side.Clip(z[i])
		}
	}
	r.Offset(delta, p.Spec, z)
	height := r.Height(delta)
	allowance := basinSlack*height + small.Dot(delta, r.Costate)
	steady, u, decay := p.Cost(r.State)+p.InputCost(r.Input), make([]float64, len(r.Input)), 1.0
	for time := 0.0; time < 200/p.Pace; time += h {
		r.Act(u, p.Spec, delta)
		allowance -= decay * h * (p.StateCost(z[:n]) + p.InputCost(u) + p.ChangeCost(z[n:], u, h) - steady)
		p.Flow(z[:n], u, h)
		copy(z[n:], u)
		r.Offset(delta, p.Spec, z)
		decay *= p.Decay(h)
		left := r.Height(delta)
		if !(allowance >= decay*(left/2+small.Dot(delta, r.Costate))) || !(left < 4*level) || !withinLimits(p, z) {
			return false
		}
		if left <= 0.02*height {
			return true
		}
	}
	return false
}

func withinLimits(p *plant.Plant, z []float64) bool {
	for i := range p.Spec.States {
		if !p.Spec.States[i].Limits.Contains(z[i]) {
			return false
		}
	}
	return true
}
