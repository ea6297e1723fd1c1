// Package lsq is least squares within bounds, by the method of Levenberg and Marquardt.
// gonum's optimize takes no bounds.
package lsq

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/core/internal/numeric/small"
)

// A step is tried at this many dampings, each this much more than the last.
const tries, growth = 11, 30

// LeastDamping is just enough to keep rounding from making normal equations indefinite.
const LeastDamping = 1e-13

// Model is how a loss changes with a step δ: gᵀδ + ½δᵀHδ. For ½‖r + Jδ‖², g = Jᵀr and H = JᵀJ.
type Model struct {
	Gradient []float64 // g
	Hessian  []float64 // H, row-major and positive semidefinite
	// Lower and Upper bound δ. Equal bounds fix a variable.
	Lower, Upper []float64
	// Metric is the diagonal that damping adds to H. If it is nil, H's own is used, and units do not matter.
	Metric []float64
}

// New returns a model of n variables that is zero, and has no bounds.
func New(n int) *Model {
	m := &Model{
		Gradient: make([]float64, n), Hessian: make([]float64, n*n), Lower: make([]float64, n),
		Upper: make([]float64, n),
	}
	for i := range n {
		m.Lower[i], m.Upper[i] = math.Inf(-1), math.Inf(1)
	}
	return m
}

// Linear returns the model of ½‖r + Jδ‖², with no bounds. J may be a transpose. The error is ctx's.
func Linear(ctx context.Context, jacobian mat.Matrix, residuals []float64) (*Model, error) {
	_, n := jacobian.Dims()
	m := New(n)
	linalg.MulVec(m.Gradient, jacobian.T(), residuals)
	return m, linalg.Gram(ctx, mat.NewDense(n, n, m.Hessian), jacobian)
}

// Row returns a row of H.
func (m *Model) Row(i int) []float64 { return m.Hessian[i*len(m.Gradient):][:len(m.Gradient)] }

// Change returns the change of the loss that the model predicts.
func (m *Model) Change(delta []float64) (sum float64) {
	for i, d := range delta {
		sum += d * (m.Gradient[i] + floats.Dot(m.Row(i), delta)/2)
	}
	return sum
}

// Step is one iteration of Levenberg–Marquardt. It offers ever more damped steps, from the given damping up, until
// one is accepted, and reports whether one was. Near a minimum with small residuals, convergence is quadratic.
func (m *Model) Step(ctx context.Context, damping float64, accept func(delta []float64) bool) bool {
	for range tries {
		if delta := m.Solve(ctx, damping); delta != nil && accept(delta) {
			return true
		}
		damping *= growth
	}
	return false
}

// Solve returns the step that minimises the damped model, or nil if that is singular or ctx has ended. For as long as
// variables pass their bounds, the one that does so furthest is fixed there. Each round takes n³/3 operations.
func (m *Model) Solve(ctx context.Context, damping float64) []float64 {
	delta, free := make([]float64, len(m.Gradient)), []int(nil)
	for i := range delta {
		delta[i] = max(m.Lower[i], min(m.Upper[i], 0))
		if m.Lower[i] < m.Upper[i] && m.metric(i) != 0 {
			free = append(free, i)
		}
	}
	for len(free) > 0 {
		if !m.solveFor(ctx, delta, free, damping) {
			return nil
		}
		worst, furthest := -1, 0.0
		for k, i := range free {
			if past := max(m.Lower[i]-delta[i], delta[i]-m.Upper[i]) * math.Sqrt(m.metric(i)); past > furthest {
				worst, furthest = k, past
			}
		}
		if worst < 0 {
			break
		}
		i := free[worst]
		delta[i], free = max(m.Lower[i], min(m.Upper[i], delta[i])), append(free[:worst], free[worst+1:]...)
	}
	return delta
}

func (m *Model) metric(i int) float64 {
	if m.Metric == nil {
		return m.Row(i)[i]
	}
	return m.Metric[i]
}

// solveFor sets the free entries of δ from the normal equations, given the others.
func (m *Model) solveFor(ctx context.Context, delta []float64, free []int, damping float64) bool {
	for _, i := range free {
		delta[i] = 0
	}
	system, step := mat.NewDense(len(free), len(free), nil), make([]float64, len(free))
	for r, i := range free {
		row, from := system.RawRowView(r), m.Row(i)
		for c, j := range free {
			row[c] = from[j]
		}
		row[r] += damping * m.metric(i)
		step[r] = -m.Gradient[i] - floats.Dot(from, delta)
	}
	factor, err := linalg.NewCholesky(ctx, system)
	if err != nil {
		return false
	}
	factor.SolveVec(step)
	for r, i := range free {
		delta[i] = step[r]
	}
	return small.Finite(step)
}
