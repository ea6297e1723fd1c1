package symbolic

import (
	"errors"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/internal/spec/expression"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Equations is the kind of model that is a problem's own system.equations.
// It stores nothing, since a policy file holds its problem.
type Equations struct {
	*Compiled `json:"-"`
}

// Key implements model.Dynamics.
func (*Equations) Key() string { return "equations" }

// Arrays implements model.Dynamics.
func (*Equations) Arrays() []any { return nil }

// Prepare implements model.Dynamics. It rounds off the jump of each sign(), as in dry friction:
// a solver can find neither a steady state nor a slope at a jump.
func (e *Equations) Prepare(spec *problem.Spec) error {
	if len(spec.System.Rates) != len(spec.States) {
		return errors.New("the problem has no equations")
	}
	var box []problem.Interval
	for _, state := range spec.States {
		box = append(box, state.Range)
	}
	for _, input := range spec.Inputs {
		box = append(box, problem.Interval{Low: input.Limits.Clip(0), High: input.Limits.Clip(0) + inputSize(input)})
	}
	g, rates := formulas(spec)
	e.Compiled = Compile(spec, g, g.Soften(rates, space.Scatter(box, signPoints, 0, 0), signWidth))
	return nil
}

// Exact returns the evaluator of a problem's equations as they are written. It must have some.
func Exact(spec *problem.Spec) model.Evaluator {
	g, rates := formulas(spec)
	return Compile(spec, g, rates).Evaluator()
}

func formulas(spec *problem.Spec) (*expression.Graph, []expression.Ref) {
	g := expression.NewGraph()
	variables := g.Variables(len(spec.States) + len(spec.Inputs))
	rates := make([]expression.Ref, len(spec.States))
	for i, rate := range spec.System.Rates {
		rates[i] = rate.AddTo(g, variables)
	}
	return g, rates
}
