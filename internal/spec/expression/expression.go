// Package expression compiles formulas to straight-line arithmetic, with exact derivatives.
// expr-lang parses; its own machine boxes every number, which is too slow for millions
// of centres, and cannot differentiate.
package expression

import (
	"slices"
	"sync"
)

// Expression is a parsed formula. It is immutable.
type Expression struct {
	graph            *Graph
	root             Ref
	uses             []bool
	value, quadratic func() *Program // compiled when first needed
}

// Parse reads a formula in the named variables.
func Parse(text string, names []string) (*Expression, error) {
	b := builder{Graph: NewGraph(), names: names}
	root := b.parse(text)
	if b.err != nil {
		return nil, b.err
	}
	return b.expression(root), nil
}

func (b *builder) expression(root Ref) *Expression {
	e := &Expression{graph: b.Graph, root: root, uses: make([]bool, len(b.names))}
	for i := range b.names {
		_, e.uses[i] = b.refs[node{op: opVariable, value: float64(i)}]
	}
	e.value = sync.OnceValue(func() *Program { return e.graph.Compile(len(e.uses), []Ref{root}) })
	e.quadratic = sync.OnceValue(e.compileQuadratic)
	return e
}

// compileQuadratic returns a program for the value, the gradient and the Hessian.
func (e *Expression) compileQuadratic() *Program {
	g, n := NewGraph(), len(e.uses)
	if n == 0 {
		return e.value()
	}
	value := e.graph.copyTo(g, []Ref{e.root}, g.Variables(n), (*Graph).apply)
	gradient := g.Jacobian(value, n)
	hessian := g.Jacobian(gradient, n)
	for i := range n {
		for j := range i {
			hessian[i*n+j] = hessian[j*n+i]
		}
	}
	return g.Compile(n, slices.Concat(value, gradient, hessian))
}

// Number evaluates a formula without variables, such as -pi/2.
func Number(text string) (float64, error) {
	e, err := Parse(text, nil)
	if err != nil {
		return 0, err
	}
	return e.graph.nodes[e.root].value, nil // Constants are folded as they are parsed.
}

// Work estimates the nanoseconds of an evaluator's Value, and of its Quadratic.
func (e *Expression) Work() (value, quadratic float64) { return e.value().Work(), e.quadratic().Work() }

// Uses reports whether the formula mentions a variable.
func (e *Expression) Uses(variable int) bool { return e.uses[variable] }

// Affine reports whether the formula is written as a constant plus multiples of its variables.
func (e *Expression) Affine() bool {
	return e.graph.Degree([]Ref{e.root}, 0, len(e.uses)-1) < Nonlinear
}

// AddTo builds the formula in a graph, with the given nodes for its variables.
func (e *Expression) AddTo(g *Graph, variables []Ref) Ref {
	return g.Import(e.graph, []Ref{e.root}, variables)[0]
}

// Evaluator computes an expression without allocating. One goroutine may use it at a time.
type Evaluator struct {
	*Expression
	valueMachine, quadraticMachine *Machine
}

// Evaluator returns a new evaluator.
func (e *Expression) Evaluator() *Evaluator {
	return &Evaluator{e, e.value().Machine(), e.quadratic().Machine()}
}

// Value returns the formula at x.
func (e *Evaluator) Value(x []float64) float64 {
	m := e.valueMachine
	copy(m.In, x)
	m.Run()
	return m.Out[0]
}

// Quadratic returns the formula at x, and fills in its gradient and row-major Hessian.
func (e *Evaluator) Quadratic(gradient, hessian, x []float64) float64 {
	m := e.quadraticMachine
	copy(m.In, x)
	m.Run()
	copy(gradient, m.Out[1:1+len(x)])
	copy(hessian, m.Out[1+len(x):])
	return m.Out[0]
}
