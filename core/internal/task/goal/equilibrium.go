package goal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/lsq"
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
// for the constraints' slacks g.
type search struct {
	*plant.Plant
	n, size          int
	bounds           []problem.Interval
	multipliers      []float64            // λ
	slackMultipliers []float64            // μ
	penalty          float64              // ρ
	drift            []float64            // ẋ at the last merit, in half-ranges per natural time
	precondition     func(rows []float64) // keeps a stiff state's drift from dwarfing the others
}

func newSearch(p *plant.Plant) *search {
	n := len(p.Spec.States)
	s := &search{
		Plant: p, n: n, size: n + len(p.Spec.Inputs), bounds: space.Box(p.Spec), multipliers: make([]float64, n),
		drift: make([]float64, n), slackMultipliers: make([]float64, len(p.Constraints)),
	}
	for j := range p.Spec.Inputs {
		s.bounds = append(s.bounds, p.InputRange(j))
	}
	return s
}

func (s *search) driftUnit(i int) float64 { return s.Frequency * s.bounds[i].Width() / 2 }

func (s *search) merit(z []float64) float64 {
	_ = s.Derivative(s.drift, z[:s.n], z[s.n:])
	s.precondition(s.drift)
	merit := (s.Cost(z[:s.n]) + s.InputCost(z[s.n:]) - s.LeastCost) / s.CostScale
	for i := range s.drift {
		s.drift[i] /= s.driftUnit(i)
		merit += s.drift[i] * (s.multipliers[i] + s.penalty/2*s.drift[i])
	}
	for k := range s.slackMultipliers {
		merit += math.Pow(s.nextMultiplier(nil, k, z), 2) / (2 * s.penalty)
	}
	return merit
}

// nextMultiplier returns max(0, μ − ρg) of a constraint, and sets gradient to ∇g if it is not nil.
func (s *search) nextMultiplier(gradient []float64, k int, z []float64) float64 {
	return max(0, s.slackMultipliers[k]-s.penalty*s.Slack(gradient, k, z[:s.n]))
}

func (s *search) from(start, input []float64) (equilibrium, bool) {
	z := slices.Concat(start, input)
	s.confine(z)
	s.precondition = s.Preconditioner(z[:s.n], z[s.n:])
	clear(s.multipliers)
	clear(s.slackMultipliers)
	for s.penalty = 1; s.penalty < lastPenalty; s.penalty *= penaltyGrowth {
		s.descend(z)
		s.merit(z)
		floats.AddScaled(s.multipliers, s.penalty, s.drift)
		for k := range s.slackMultipliers {
			s.slackMultipliers[k] = s.nextMultiplier(nil, k, z)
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
	merit := s.merit(z)
	for range descentSteps {
		before := merit
		s.expand(z).Step(context.Background(), leastDamping, func(trial []float64) bool {
			floats.Add(trial, z)
			s.confine(trial)
			after := s.merit(trial)
			if after <= before {
				merit = after
				copy(z, trial)
			}
			return after <= before
		})
		if !(before-merit >= 1e-15) {
			return
		}
	}
}

// expand returns the merit's gradient and Gauss–Newton Hessian, at the point of the last merit.
func (s *search) expand(z []float64) *lsq.Model {
	n, m, size := s.n, s.size-s.n, s.size
	local := lsq.New(size)
	gradient, hessian := local.Gradient, local.Hessian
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
	s.precondition(a)
	s.precondition(b)
	add := func(row []float64, force float64) {
		floats.AddScaled(gradient, force, row)
		for k := range row {
			floats.AddScaled(local.Row(k), s.penalty*row[k], row)
		}
	}
	for i := range n {
		row := slices.Concat(a[i*n:(i+1)*n], b[i*m:(i+1)*m])
		floats.Scale(1/s.driftUnit(i), row)
		add(row, s.multipliers[i]+s.penalty*s.drift[i])
	}
	for k := range s.slackMultipliers {
		row := make([]float64, size)
		if force := s.nextMultiplier(row[:n], k, z); force > 0 {
			add(row, -force)
		}
	}
	for k, bound := range s.bounds {
		local.Metric = append(local.Metric, 1/(bound.Width()*bound.Width()))
		if k >= n || !s.Spec.States[k].Periodic {
			local.Lower[k], local.Upper[k] = bound.Low-z[k], bound.High-z[k]
		}
	}
	return local
}
