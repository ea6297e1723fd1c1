package goal

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// equilibrium is a local answer to: minimise q(x) + r(u) where f(x) + G(x)u = 0, within the constraints.
type equilibrium struct {
	x, u []float64
	cost float64
}

// equilibria returns the cheapest steady states, the best first.
func equilibria(p *plant.Plant, cheapest []float64) []equilibrium {
	search := newSearch(p)
	starts := space.Draw(p.Spec, surveyedStarts, 0, 2)
	slices.SortStableFunc(starts, func(a, b []float64) int { return cmp.Compare(p.Cost(a), p.Cost(b)) })
	chosen := append([][]float64{cheapest}, starts[:cheapStarts]...)
	for k := range otherStarts {
		chosen = append(chosen, starts[(k+1)*len(starts)/(otherStarts+1)])
	}
	var found []equilibrium
	for _, start := range chosen {
		for _, input := range firstInputs(p.Task) {
			if e, ok := search.from(start, input); ok {
				found = append(found, e)
			}
		}
	}
	if len(found) == 0 {
		return nil
	}
	least := slices.MinFunc(found, func(a, b equilibrium) int { return cmp.Compare(a.cost, b.cost) }).cost
	// The order of the starts is kept, since the first puts free states mid-range.
	return slices.DeleteFunc(found, func(e equilibrium) bool { return e.cost > least+equalCost*p.CostScale })
}

// firstInputs returns the inputs to search from. One that acts as its square has no slope at 0, and would stay there.
func firstInputs(t *plant.Task) [][]float64 {
	m := len(t.Spec.Inputs)
	if t.Affine() {
		return [][]float64{make([]float64, m)}
	}
	low, high := make([]float64, m), make([]float64, m)
	for j := range m {
		within := t.InputRange(j)
		low[j], high[j] = within.Low+within.Width()/4, within.High-within.Width()/4
	}
	return [][]float64{make([]float64, m), high, low}
}

// search is an augmented Lagrangian method with Levenberg–Marquardt steps, on z = (x, u). Its merit is
//
//	cost + λᵀẋ + ρ/2·|ẋ|² + Σ max(0, μ − ρg)²/2ρ,
//
// for the constraints' slacks g. gonum's optimize takes neither equalities nor bounds.
type search struct {
	*plant.Plant
	n, size     int
	bounds      []problem.Interval
	multipliers []float64            // λ
	pressures   []float64            // μ
	stiffness   float64              // ρ
	drift       []float64            // ẋ at the last merit, in half-ranges per natural time
	settle      func(rows []float64) // keeps a stiff state's drift from dwarfing the others
}

func newSearch(p *plant.Plant) *search {
	n := len(p.Spec.States)
	s := &search{
		Plant: p, n: n, size: n + len(p.Spec.Inputs), bounds: space.Box(p.Spec), multipliers: make([]float64, n),
		drift: make([]float64, n), pressures: make([]float64, len(p.Constraints)),
	}
	for j := range p.Spec.Inputs {
		s.bounds = append(s.bounds, p.InputRange(j))
	}
	return s
}

func (s *search) driftUnit(i int) float64 { return s.Frequency * s.bounds[i].Width() / 2 }

func (s *search) merit(z []float64) float64 {
	_ = s.Derivative(s.drift, z[:s.n], z[s.n:])
	s.settle(s.drift)
	merit := (s.Cost(z[:s.n]) + s.InputCost(z[s.n:]) - s.LeastCost) / s.CostScale
	for i := range s.drift {
		s.drift[i] /= s.driftUnit(i)
		merit += s.drift[i] * (s.multipliers[i] + s.stiffness/2*s.drift[i])
	}
	for k := range s.pressures {
		merit += math.Pow(s.pressure(nil, k, z), 2) / (2 * s.stiffness)
	}
	return merit
}

// pressure returns max(0, μ − ρg) of a constraint, and sets gradient to ∇g if it is not nil.
func (s *search) pressure(gradient []float64, k int, z []float64) float64 {
	return max(0, s.pressures[k]-s.stiffness*s.Slack(gradient, k, z[:s.n]))
}

func (s *search) from(start, input []float64) (equilibrium, bool) {
	z := slices.Concat(start, input)
	s.confine(z)
	s.settle = s.Settler(z[:s.n], z[s.n:])
	clear(s.multipliers)
	clear(s.pressures)
	for s.stiffness = 1; s.stiffness < lastPenalty; s.stiffness *= penaltyGrowth {
		s.descend(z)
		s.merit(z)
		floats.AddScaled(s.multipliers, s.stiffness, s.drift)
		for k := range s.pressures {
			s.pressures[k] = s.pressure(nil, k, z)
		}
	}
	steady := floats.Norm(s.drift, 2) < steadyDrift && s.LeastSlack(z[:s.n]) > -plant.SlackTolerance/2
	return equilibrium{z[:s.n], z[s.n:], s.Cost(z[:s.n]) + s.InputCost(z[s.n:])}, steady
}

func (s *search) confine(z []float64) {
	for k := range z {
		if k < s.n {
			z[k] = s.Spec.States[k].Wrap(z[k])
		}
		z[k] = s.bounds[k].Clip(z[k])
	}
}

func (s *search) descend(z []float64) {
	damping, trial := 1e-3, make([]float64, s.size)
	for range descentSteps {
		merit := s.merit(z)
		gradient, hessian := s.expand(z)
		for ; ; damping *= 8 {
			if damping > 1e10 {
				return
			}
			system := slices.Clone(hessian)
			for k := range z {
				system[k*(s.size+1)] += damping / math.Pow(s.bounds[k].Width(), 2)
			}
			copy(trial, gradient)
			small.Solve(system, trial, 1)
			floats.SubTo(trial, z, trial)
			s.confine(trial)
			if s.merit(trial) <= merit {
				break
			}
		}
		copy(z, trial)
		damping = max(damping/8, 1e-5)
		if merit-s.merit(z) < 1e-15 {
			return
		}
	}
}

// expand returns the merit's gradient and Gauss–Newton Hessian, with coordinates that press on a bound frozen.
func (s *search) expand(z []float64) (gradient, hessian []float64) {
	n, m, size := s.n, s.size-s.n, s.size
	gradient, hessian = make([]float64, size), make([]float64, size*size)
	a, b, curvature := make([]float64, n*n), make([]float64, n*m), make([]float64, n*n)
	s.Quadratic(gradient[:n], curvature, z[:n])
	for i := range n {
		copy(hessian[i*size:], curvature[i*n:(i+1)*n])
	}
	for j, input := range s.Spec.Inputs {
		gradient[n+j], hessian[(n+j)*(size+1)] = 2*input.Weight*z[n+j], 2*input.Weight
	}
	floats.Scale(1/s.CostScale, gradient)
	floats.Scale(1/s.CostScale, hessian)
	s.Linearise(a, b, z[:n], z[n:])
	s.settle(a)
	s.settle(b)
	add := func(row []float64, force float64) {
		floats.AddScaled(gradient, force, row)
		for k := range row {
			floats.AddScaled(hessian[k*size:(k+1)*size], s.stiffness*row[k], row)
		}
	}
	for i := range n {
		row := slices.Concat(a[i*n:(i+1)*n], b[i*m:(i+1)*m])
		floats.Scale(1/s.driftUnit(i), row)
		add(row, s.multipliers[i]+s.stiffness*s.drift[i])
	}
	for k := range s.pressures {
		row := make([]float64, size)
		if pressure := s.pressure(row[:n], k, z); pressure > 0 {
			add(row, -pressure)
		}
	}
	for k, bound := range s.bounds {
		periodic := k < n && s.Spec.States[k].Periodic
		if !periodic && (z[k] <= bound.Low && gradient[k] > 0 || z[k] >= bound.High && gradient[k] < 0) {
			gradient[k] = 0
			for l := range size {
				hessian[k*size+l], hessian[l*size+k] = 0, 0
			}
		}
	}
	return gradient, hessian
}
