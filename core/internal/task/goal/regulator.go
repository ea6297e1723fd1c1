package goal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Regulator is a steady state, and the LQR that holds it. It acts on δ, the
// offset of the state and, if changes of input are charged for, of the last input.
type Regulator struct {
	State     []float64 `json:"state"`
	Input     []float64 `json:"input"`
	Tolerance []float64 `json:"tolerance"` // of each state; 0 for one that is free to be anywhere

	Gain      []float64 `json:"gain"`      // u = Input − Gain·δ; nil if there is no LQR
	Curvature []float64 `json:"curvature"` // the value is Costate·δ + δᵀ·Curvature·δ
	Costate   []float64 `json:"costate"`
	Level     float64   `json:"level"` // LQR takes over where δᵀ·Curvature·δ is below this
	// Ceiling, if not 0, is the level above which LQR's region would hold states that break a constraint.
	Ceiling float64 `json:"ceiling,omitempty"`
}

// Offset sets δ from z, which is the state and then the last input.
func (r *Regulator) Offset(delta []float64, spec *problem.Spec, z []float64) {
	for i := range delta {
		if n := len(r.State); i < n {
			delta[i] = spec.States[i].Difference(z[i], r.State[i])
		} else {
			delta[i] = z[i] - r.Input[i-n]
		}
	}
}

// LevelAt returns δᵀPδ, where P is Curvature.
func (r *Regulator) LevelAt(delta []float64) (level float64) {
	for i, value := range delta {
		level += value * small.Dot(delta, r.Curvature[i*len(delta):])
	}
	return level
}

// CostToGo returns LQR's value above the goal's: λᵀδ + δᵀPδ, where λ is Costate.
func (r *Regulator) CostToGo(delta []float64) float64 {
	return small.Dot(delta, r.Costate) + r.LevelAt(delta)
}

// Expand sets the gradient and the Hessian of λᵀδ + weight·δᵀPδ.
func (r *Regulator) Expand(gradient, hessian, delta []float64, weight float64) {
	floats.ScaleTo(hessian, 2*weight, r.Curvature)
	for i := range delta {
		gradient[i] = r.Costate[i] + small.Dot(delta, hessian[i*len(delta):])
	}
}

// Act sets the input for an offset.
func (r *Regulator) Act(u []float64, spec *problem.Spec, delta []float64) {
	for j := range u {
		u[j] = spec.Inputs[j].Limits.Clip(r.Input[j] - small.Dot(delta, r.Gain[j*len(delta):]))
	}
}

// Size returns the length of δ.
func Size(t *plant.Task) int {
	if t.Smooth() {
		return len(t.Spec.States) + len(t.Spec.Inputs)
	}
	return len(t.Spec.States)
}

func newRegulator(p *plant.Plant, e equilibrium) Regulator {
	r := Regulator{State: e.x, Input: e.u}
	for i, state := range p.Spec.States {
		r.Tolerance = append(r.Tolerance, 0)
		if p.Matters(i) {
			r.Tolerance[i] = state.Tolerance
		}
	}
	if len(e.u) == 0 {
		return r
	}
	costate := steadyCostate(p, e)
	a, b, q, cross, weights := discretise(p, e, costate)
	curvature, gain, err := riccati(a, b, q, cross, weights)
	if err != nil || !small.Finite(gain.RawMatrix().Data) || !small.Finite(curvature.RawMatrix().Data) {
		return r
	}
	r.Gain, r.Curvature = gain.RawMatrix().Data, curvature.RawMatrix().Data
	r.Costate = append(costate, make([]float64, Size(p.Task)-len(costate))...)
	r.allowForNoise(p.Spec, difference(a, product(b, gain)))
	return r
}

// steadyCostate solves ∇q + Aᵀλ = Σ μ∇g and ∇r + Gᵀλ = 0, where the sum is over the constraints that the
// goal rests on. λ is ∇V at the goal, which is not zero when holding still costs.
func steadyCostate(p *plant.Plant, e equilibrium) []float64 {
	n, m := len(e.x), len(e.u)
	costate := make([]float64, n)
	if e.cost-p.LeastCost < 1e-6*p.CostScale {
		return costate
	}
	a, b, right := make([]float64, n*n), make([]float64, n*m), make([]float64, n+m)
	p.Linearise(a, b, e.x, e.u)
	p.Quadratic(right[:n], make([]float64, n*n), e.x)
	for j, input := range p.Spec.Inputs {
		right[n+j] = 2 * input.Weight * e.u[j]
	}
	floats.Scale(-1, right)
	var rows []float64
	for i := range n {
		rows = slices.Concat(rows, a[i*n:(i+1)*n], b[i*m:(i+1)*m])
	}
	for k := range p.Constraints {
		normal := make([]float64, n+m)
		if p.Slack(normal[:n], k, e.x) < plant.SlackTolerance {
			rows = append(rows, normal...)
		}
	}
	var svd mat.SVD
	if svd.Factorize(mat.NewDense(len(rows)/(n+m), n+m, rows).T(), mat.SVDThin) && svd.Rank(1e-10) > 0 {
		var multipliers mat.VecDense
		svd.SolveVecTo(&multipliers, mat.NewVecDense(n+m, right), svd.Rank(1e-10))
		copy(costate, multipliers.RawVector().Data)
	}
	return costate
}

// discretise returns the linear-quadratic problem of one period about an equilibrium.
func discretise(p *plant.Plant, e equilibrium, costate []float64) (a, b, q, cross, r *mat.Dense) {
	n, m, size, h := len(e.x), len(e.u), Size(p.Task), p.Spec.Period
	a, q = mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	b, cross, r = mat.NewDense(size, m, nil), mat.NewDense(size, m, nil), mat.NewDense(m, m, nil)
	root := math.Sqrt(p.Decay(h))
	for k := range n + m {
		var step float64
		if k < n {
			step = 1e-6 * p.Spec.States[k].Range.Width()
		} else {
			step = 1e-4 * p.Reach[k-n]
		}
		ahead, behind := slices.Concat(e.x, e.u), slices.Concat(e.x, e.u)
		ahead[k], behind[k] = ahead[k]+step, behind[k]-step
		p.Flow(ahead[:n], ahead[n:], h)
		p.Flow(behind[:n], behind[n:], h)
		for i := range n {
			if derivative := root * (ahead[i] - behind[i]) / (2 * step); k < n {
				a.Set(i, k, derivative)
			} else {
				b.Set(i, k-n, derivative)
			}
		}
	}
	q.Slice(0, n, 0, n).(*mat.Dense).Scale(h/2, lagrangianHessian(p, e, costate))
	for j, input := range p.Spec.Inputs {
		change := input.RateWeight / h
		r.Set(j, j, h*input.Weight+change)
		if size > n {
			b.Set(n+j, j, root)
			q.Set(n+j, n+j, change)
			cross.Set(n+j, j, -change)
		}
	}
	return a, b, q, cross, r
}

// lagrangianHessian returns the curvature of q + λ·ẋ. It is a secant over
// part of the tolerance, so that a cost such as |x| or x⁴ has one too.
func lagrangianHessian(p *plant.Plant, e equilibrium, costate []float64) *mat.Dense {
	n := len(e.x)
	x, rate, scaled := make([]float64, n), make([]float64, n), mat.NewSymDense(n, nil)
	unit := func(i int) float64 { return secantStep * p.Spec.States[i].Range.Width() }
	fd.Hessian(scaled, func(offset []float64) float64 {
		for i := range x {
			x[i] = e.x[i] + offset[i]*unit(i)
		}
		_ = p.Derivative(rate, x, e.u)
		return p.StateCost(x) + small.Dot(costate, rate)
	}, make([]float64, n), &fd.Settings{Formula: fd.Central, Step: 1})
	hessian := make([]float64, n*n)
	for k := range hessian {
		if value := scaled.At(k/n, k%n); math.Abs(value) > 1e-13*p.CostScale {
			hessian[k] = value / (unit(k/n) * unit(k%n))
		}
	}
	small.Convexify(hessian, make([]float64, n*n), n)
	return mat.NewDense(n, n, hessian)
}

// allowForNoise widens the tolerances by some standard deviations of the closed loop.
func (r *Regulator) allowForNoise(spec *problem.Spec, closedLoop *mat.Dense) {
	size, _ := closedLoop.Dims()
	covariance := mat.NewDense(size, size, nil)
	for i, state := range spec.States {
		covariance.Set(i, i, 2*state.Noise*spec.Period)
	}
	for range 20 {
		covariance.Add(covariance, product(closedLoop, covariance, closedLoop.T()))
		closedLoop = product(closedLoop, closedLoop)
	}
	for i, state := range spec.States {
		if variance := covariance.At(i, i); r.Tolerance[i] > 0 && variance > 0 {
			r.Tolerance[i] += min(noiseDeviations*math.Sqrt(variance), state.Range.Width()/4)
		}
	}
}
