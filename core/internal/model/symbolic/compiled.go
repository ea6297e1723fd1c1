// Package symbolic turns formulas for ẋ into a model with exact Jacobians.
package symbolic

import (
	"math"
	"slices"
	"sync"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/internal/spec/expression"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	nodeRead = 0.7 // nanoseconds: the unit of Work
	// differenceStep, as a share of a variable's size, stands in where a formula's own slope is 0/0.
	differenceStep = 1e-7
	// signWidth is the width of a rounded sign(), as a share of its argument's size at signPoints points.
	// Policy files depend on both, since they store only the equations.
	signWidth, signPoints = 0.003, 64
)

// Compiled is the part of a [model.Dynamics] that follows from its formulas.
type Compiled struct {
	states, inputs int
	uses           []bool
	affine         bool
	sizes          []float64 // of each state and input

	derivative           *expression.Program
	rows, jacobian, step func() *expression.Program // compiled when first needed
}

// Compile takes ẋ as nodes of a graph whose variables are the states and then the inputs. It keeps the graph.
func Compile(spec *problem.Spec, g *expression.Graph, rates []expression.Ref) *Compiled {
	n, m := len(spec.States), len(spec.Inputs)
	c := &Compiled{
		states: n, inputs: m, affine: g.Degree(rates, n, n+m-1) < expression.Nonlinear,
		derivative: g.Compile(n+m, rates),
	}
	for i, state := range spec.States {
		c.uses, c.sizes = append(c.uses, g.Degree(rates, i, i) > 0), append(c.sizes, state.Range.Width())
	}
	for _, input := range spec.Inputs {
		c.sizes = append(c.sizes, inputSize(input))
	}
	var a, b []expression.Ref
	for row := range slices.Chunk(g.Jacobian(rates, n+m), n+m) {
		a, b = append(a, row[:n]...), append(b, row[n:]...)
	}
	c.jacobian = sync.OnceValue(func() *expression.Program {
		h := expression.NewGraph()
		slopes := h.Import(g, slices.Concat(a, b), h.Variables(n+m))
		return h.Compile(n+m, append(slopes, sum(h, slopes)))
	})
	c.rows = sync.OnceValue(func() *expression.Program { return compileRows(spec, g, rates, b) })
	c.step = sync.OnceValue(func() *expression.Program { return compileRungeKutta(g, rates, m) })
	return c
}

func inputSize(input problem.Input) float64 {
	return min(input.Limits.Width(), 1/math.Sqrt(input.Weight))
}

// sum adds in pairs, so that the additions can overlap.
func sum(g *expression.Graph, terms []expression.Ref) expression.Ref {
	if len(terms) == 1 {
		return terms[0]
	}
	return g.Add(sum(g, terms[:len(terms)/2]), sum(g, terms[len(terms)/2:]))
}

// compileRows returns a program from x to f and G, which are taken at the resting input.
func compileRows(spec *problem.Spec, from *expression.Graph, rates, b []expression.Ref) *expression.Program {
	g, n, m := expression.NewGraph(), len(spec.States), len(spec.Inputs)
	variables := g.Variables(n)
	for _, input := range spec.Inputs {
		variables = append(variables, g.Constant(input.Limits.Clip(0)))
	}
	values := g.Import(from, slices.Concat(rates, b), variables)
	var rows []expression.Ref
	for i, f := range values[:n] {
		row := values[n+i*m:][:m]
		for j, slope := range row {
			f = g.Sub(f, g.Mul(slope, variables[n+j]))
		}
		rows = append(append(rows, f), row...)
	}
	return g.Compile(n, rows)
}

// compileRungeKutta returns a program from (x, u, h) to the state after one step of RK4.
func compileRungeKutta(from *expression.Graph, rates []expression.Ref, inputs int) *expression.Program {
	g, n := expression.NewGraph(), len(rates)
	variables := g.Variables(n + inputs + 1)
	h, stage, total := variables[n+inputs], slices.Clone(variables), make([]expression.Ref, n)
	for _, s := range [4]struct{ weight, reach float64 }{{1, 0.5}, {2, 0.5}, {2, 1}, {1, 0}} {
		for i, slope := range g.Import(from, rates, stage) {
			total[i] = g.Add(total[i], g.Scale(s.weight, slope))
			stage[i] = g.Add(variables[i], g.Mul(g.Scale(s.reach, h), slope))
		}
	}
	for i := range total {
		total[i] = g.Add(variables[i], g.Mul(g.Scale(1.0/6, h), total[i]))
	}
	return g.Compile(len(variables), total)
}

// Uses implements [model.Dynamics].
func (c *Compiled) Uses(state int) bool { return c.uses[state] }

// Affine implements [model.Affine].
func (c *Compiled) Affine() bool { return c.affine }

// Work implements [model.Dynamics].
func (c *Compiled) Work() int { return int(math.Ceil(c.derivative.Work() / nodeRead)) }

// Evaluator implements [model.Dynamics].
func (c *Compiled) Evaluator() model.Evaluator {
	return &evaluator{
		Compiled: c, rates: c.derivative.Machine(), tangent: c.rows().Machine(), slopes: c.jacobian().Machine(),
		stepper: c.step().Machine(), ahead: make([]float64, c.states),
	}
}
