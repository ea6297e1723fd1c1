package core

import (
	"github.com/khjb/khjb/internal/spec/expression"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Problem is a checked problem file: states, inputs, cost and period. It is immutable.
type Problem struct{ problemHandle }

type problemHandle = problem.Handle

// LoadProblem reads a problem file.
func LoadProblem(path string) (*Problem, error) { return newProblem(problem.Load(path)) }

// ParseProblem reads the text of a problem file. The path names it in errors,
// and anchors the paths that it mentions; nothing is opened.
func ParseProblem(text []byte, path string) (*Problem, error) {
	return newProblem(problem.Parse(text, path))
}

func newProblem(spec *problem.Spec, err error) (*Problem, error) {
	if err != nil {
		return nil, err
	}
	return &Problem{problem.NewHandle(spec)}, nil
}

// States returns the names of the states, in order.
func (p *Problem) States() []string { return problem.Of(p).StateNames() }

// Inputs returns the names of the inputs, in order.
func (p *Problem) Inputs() []string { return problem.Of(p).InputNames() }

// Period returns the seconds between commands.
func (p *Problem) Period() float64 { return problem.Of(p).Period }

// Equations returns the system of a problem that gives its equations.
func (p *Problem) Equations() (System, error) {
	spec := problem.Of(p)
	if len(spec.System.Rates) == 0 {
		return nil, spec.Errorf("system", "has no equations")
	}
	e := &equations{variables: make([]float64, len(spec.States)+len(spec.Inputs))}
	for _, rate := range spec.System.Rates {
		e.rates = append(e.rates, rate.Evaluator())
	}
	return e, nil
}

type equations struct {
	rates     []*expression.Evaluator
	variables []float64
}

func (e *equations) Derivative(dst, x, u []float64) error {
	copy(e.variables[copy(e.variables, x):], u)
	for i, rate := range e.rates {
		dst[i] = rate.Value(e.variables)
	}
	return nil
}
