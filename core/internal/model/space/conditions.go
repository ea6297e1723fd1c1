package space

import (
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/expression"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Conditions evaluates a problem's limits and constraints. One goroutine may use it at a time.
type Conditions struct {
	spec           *problem.Spec
	formulas       []*expression.Evaluator // nil for a limit
	state, hessian []float64
}

// NewConditions returns an evaluator.
func NewConditions(spec *problem.Spec) Conditions {
	n := len(spec.States)
	c := Conditions{spec: spec, formulas: make([]*expression.Evaluator, len(spec.Conditions))}
	for k, condition := range spec.Conditions {
		if condition.Margin != nil {
			c.formulas[k], c.state, c.hessian = condition.Margin.Evaluator(), make([]float64, n), make([]float64, n*n)
		}
	}
	return c
}

// Margin returns that of condition k in its own unit, and fills in gradient if that is not nil.
func (c *Conditions) Margin(gradient []float64, k int, x []float64) float64 {
	formula := c.formulas[k]
	switch {
	case formula == nil:
		limit := &c.spec.Conditions[k]
		if gradient != nil {
			clear(gradient)
			gradient[limit.State] = -limit.Side
		}
		return limit.Side * (limit.Limit - x[limit.State])
	case gradient == nil:
		return formula.Value(c.spec.Wrap(c.state, x))
	}
	margin := formula.Quadratic(gradient, c.hessian, c.spec.Wrap(c.state, x))
	if !small.Finite(gradient) {
		clear(gradient) // The tip of a cone, such as the centre of a round obstacle.
	}
	return margin
}

func (c *Conditions) hold(x []float64) bool {
	for k := range c.formulas {
		if !(c.Margin(nil, k, x) >= 0) {
			return false
		}
	}
	return true
}
