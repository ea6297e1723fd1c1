package estimate

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// target is how a steady disturbance d moves an equilibrium, as in offset-free MPC (Muske and Badgwell, 2002).
// The shift is the δx of least size, with any δu, for which A δx + B δu + d = 0.
type target struct {
	state []float64
	shift []float64 // from d to (δx, δu), row-major
}

func newTargets(p *plant.Plant, g *goal.Goal) (targets []target) {
	// The equation is a penalty, so that a disturbance which nothing can balance still gives an answer.
	const stiffness, inputCost = 1e8, 1e-4
	n, m := len(p.Spec.States), len(p.Spec.Inputs)
	size, units := n+m, make([]float64, n)
	for i, state := range p.Spec.States {
		units[i] = state.Range.Width()
	}
	units = append(units, p.Reach...)
	for _, point := range g.Points {
		a, b := make([]float64, n*n), make([]float64, n*m)
		p.Linearise(a, b, point.State, point.Input)
		normal, shift := make([]float64, size*size), make([]float64, size*n)
		for i := range n {
			row := append(append([]float64{}, a[i*n:(i+1)*n]...), b[i*m:(i+1)*m]...)
			weight := stiffness / square(p.Frequency*units[i])
			for k, value := range row {
				small.AddScaled(normal[k*size:(k+1)*size], weight*value, row)
				shift[k*n+i] = -weight * value
			}
		}
		for k, unit := range units {
			weight := 1.0
			if k >= n {
				weight = inputCost
			}
			normal[k*(size+1)] += weight / square(unit)
		}
		small.Solve(normal, shift, n)
		if small.Finite(shift) {
			targets = append(targets, target{point.State, shift})
		}
	}
	return targets
}

// retarget moves x so that the policy steers for the shifted equilibrium, and adds δu to extra.
// The shift fades away from the goal, where the same disturbance would need another.
func (f *filter) retarget(x, extra []float64, targets []target) {
	n, states := len(x), f.plant.Spec.States
	for _, t := range targets {
		distance := 0.0
		for i := range x {
			if f.plant.Model.Uses(i) {
				distance += square(states[i].Difference(x[i], t.state[i]) / (nearGoal * states[i].Range.Width()))
			}
		}
		share := math.Exp(-distance * distance)
		for _, bias := range f.disturbances {
			d := share * f.z[bias.at]
			for i := range x {
				x[i] -= d * t.shift[i*n+bias.state]
			}
			for j := range extra {
				extra[j] += d * t.shift[(n+j)*n+bias.state]
			}
		}
	}
}
