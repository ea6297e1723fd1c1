package symbolic

import (
	"errors"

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

// Prepare implements model.Dynamics.
func (e *Equations) Prepare(spec *problem.Spec) error {
	if len(spec.System.Rates) != len(spec.States) {
		return errors.New("the problem has no equations")
	}
	g := expression.NewGraph()
	variables := g.Variables(len(spec.States) + len(spec.Inputs))
	rates := make([]expression.Ref, len(spec.States))
	for i, rate := range spec.System.Rates {
		rates[i] = rate.AddTo(g, variables)
	}
	e.Compiled = Compile(spec, g, rates)
	return nil
}
