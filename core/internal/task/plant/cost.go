package plant

import (
	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// wall charges stiffness·(x − from)² on one side of a state.
type wall struct {
	state                 int
	side, from, stiffness float64
}

// walls keep a run in the box, except where a limit does. In a version 1 file a limit is a wall too.
func (t *Task) walls() (walls []wall) {
	for i, state := range t.Spec.States {
		if state.Periodic {
			continue
		}
		width := state.Range.Width()
		for _, end := range [2]struct{ side, edge, limit float64 }{
			{-1, state.Range.Low, state.Limits.Low}, {1, state.Range.High, state.Limits.High},
		} {
			margin := wallDepth * min(width, state.Limits.Width())
			if end.side*(end.limit-end.edge) > margin {
				walls = append(walls, wall{i, end.side, end.edge, boxCharge * t.CostScale * 100 / (width * width)})
			} else if len(t.Constraints) == 0 {
				walls = append(walls, wall{
					i, end.side, end.limit - end.side*margin, wallCharge * t.CostScale / (margin * margin),
				})
			}
		}
	}
	return walls
}

// StateCost returns the user's q(x).
func (p *Plant) StateCost(x []float64) float64 { return p.cost.Value(p.wrap(x)) }

// InputCost returns r(u).
func (t *Task) InputCost(u []float64) (cost float64) {
	for j, value := range u {
		cost += t.Spec.Inputs[j].Weight * value * value
	}
	return cost
}

// ChangeCost returns the cost a second of going from one input to another over a span of time.
func (t *Task) ChangeCost(from, to []float64, span float64) (cost float64) {
	for j := range to {
		rate := (to[j] - from[j]) / span
		cost += t.Spec.Inputs[j].RateWeight * rate * rate
	}
	return cost
}

// Penalty returns what solvers add to q for breaking a constraint, leaving the box, or leaving the data.
func (p *Plant) Penalty(x []float64) float64 {
	cost := p.UncertaintyAt(x)
	if cost > 0 {
		cost *= uncertaintyCharge * p.excess(p.StateCost(x))
	}
	for _, w := range p.walls {
		if depth := x[w.state] - w.from; w.side*depth > 0 {
			cost += w.stiffness * depth * depth
		}
	}
	for k := 0; k < len(p.Constraints) && p.Wall > 0; k++ {
		if slack := p.Slack(nil, k, x); slack < 0 {
			cost += p.Wall * slack * slack
		}
	}
	return cost
}

// WallStiffness is the Penalty a second for a Slack of −1. It grows as the square.
func (t *Task) WallStiffness() float64 { return wallCharge * t.CostScale / (wallDepth * wallDepth) }

// excess is q over its least, up to a CostScale. A flat charge would move a goal that has little
// data, or make hanging for ever cheaper than going there.
func (t *Task) excess(q float64) float64 {
	if t.Spec.Finished != nil {
		return t.CostScale
	}
	return max(0, min(q-t.LeastCost, t.CostScale))
}

// Cost returns q(x) with its penalty.
func (p *Plant) Cost(x []float64) float64 { return p.StateCost(x) + p.Penalty(x) }

// Quadratic fills in the gradient of Cost, and a positive semidefinite Hessian.
func (p *Plant) Quadratic(gradient, hessian, x []float64) {
	n := len(x)
	excess := p.excess(p.cost.Quadratic(gradient, hessian, p.wrap(x)))
	if !small.Finite(gradient) {
		clear(gradient) // The tip of a cone, such as sqrt(x^2 + y^2) at 0.
	}
	small.Convexify(hessian, p.scratch, n)
	uncertainty := p.UncertaintyAt(x)
	if uncertainty > 0 && excess < p.CostScale {
		floats.Scale(1+uncertaintyCharge*uncertainty, gradient[:n])
		floats.Scale(1+uncertaintyCharge*uncertainty, hessian[:n*n])
	}
	for _, w := range p.walls {
		if depth := x[w.state] - w.from; w.side*depth > 0 {
			gradient[w.state] += 2 * w.stiffness * depth
			hessian[w.state*(n+1)] += 2 * w.stiffness
		}
	}
	for k := 0; k < len(p.Constraints) && p.Wall > 0; k++ {
		if p.Slack(nil, k, x) < 0 {
			normal := p.scratch[:n]
			slack := p.Slack(normal, k, x)
			small.AddScaled(gradient[:n], 2*p.Wall*slack, normal)
			for i, value := range normal {
				small.AddScaled(hessian[i*n:(i+1)*n], 2*p.Wall*value, normal)
			}
		}
	}
	if uncertainty > 0 && uncertainty < 1 {
		p.uncertainty.Jacobian(p.scratch[:1], p.wrapped, x)
		for i, derivative := range p.wrapped {
			gradient[i] += uncertaintyCharge * excess * derivative
		}
	}
}
