// Package expression compiles a user's formula to straight-line arithmetic,
// with exact derivatives. expr-lang parses; its own machine boxes every number,
// which is too slow for millions of centres, and cannot differentiate.
package expression

import "slices"

// Expression is a parsed formula. It is immutable.
type Expression struct {
	value     program
	quadratic program
	uses      []bool
}

// Parse reads a formula in the named variables.
func Parse(text string, names []string) (*Expression, error) {
	b := builder{graph: newGraph(), names: names}
	root := b.parse(text)
	if b.err != nil {
		return nil, b.err
	}
	return b.expression(root), nil
}

// expression compiles a formula and its derivatives.
func (b *builder) expression(root ref) *Expression {
	n := len(b.names)
	e := &Expression{value: compile(b.graph, n, []ref{root}), uses: make([]bool, n)}
	outputs := make([]ref, 1+n+n*n)
	outputs[0] = root
	formula := len(b.nodes)
	for i := range n {
		_, e.uses[i] = b.refs[node{op: opVariable, value: float64(i)}]
		outputs[1+i] = b.differentiate(formula, i)[root]
	}
	firstOrder := len(b.nodes)
	for j := range n {
		second := b.differentiate(firstOrder, j)
		for i := range j + 1 {
			outputs[1+n+i*n+j], outputs[1+n+j*n+i] = second[outputs[1+i]], second[outputs[1+i]]
		}
	}
	e.quadratic = compile(b.graph, n, outputs)
	return e
}

// Number evaluates a formula without variables, such as -pi/2.
func Number(text string) (float64, error) {
	e, err := Parse(text, nil)
	if err != nil {
		return 0, err
	}
	return e.Evaluator().Value(nil), nil
}

// Uses reports whether the formula mentions a variable.
func (e *Expression) Uses(variable int) bool { return e.uses[variable] }

// Evaluator computes an expression without allocating. One goroutine may use it at a time.
type Evaluator struct {
	*Expression
	valueSlots, quadraticSlots []float64
}

// Evaluator returns a new evaluator.
func (e *Expression) Evaluator() *Evaluator {
	return &Evaluator{e, slices.Clone(e.value.slots), slices.Clone(e.quadratic.slots)}
}

// Value returns the formula at x.
func (e *Evaluator) Value(x []float64) float64 {
	e.value.run(e.valueSlots, x)
	return e.valueSlots[e.value.outputs[0]]
}

// Quadratic returns the formula at x, and fills in its gradient and row-major Hessian.
func (e *Evaluator) Quadratic(gradient, hessian, x []float64) float64 {
	slots, outputs := e.quadraticSlots, e.quadratic.outputs
	e.quadratic.run(slots, x)
	for i, slot := range outputs[1 : 1+len(x)] {
		gradient[i] = slots[slot]
	}
	for i, slot := range outputs[1+len(x):] {
		hessian[i] = slots[slot]
	}
	return slots[outputs[0]]
}

// program is the part of a graph that some outputs need. Its slots hold the
// variables first, then constants and results.
type program struct {
	steps   []step
	slots   []float64
	outputs []int32
}

type step struct {
	op          opcode
	to, a, b, c int32
}

func compile(g *graph, variables int, outputs []ref) program {
	needed := make([]bool, len(g.nodes))
	for _, r := range outputs {
		needed[r] = true
	}
	for i, n := range slices.Backward(g.nodes) {
		if needed[i] {
			needed[n.a], needed[n.b], needed[n.c] = true, true, true
		}
	}
	p := program{slots: make([]float64, variables)}
	slot := make([]int32, len(g.nodes))
	for i, n := range g.nodes {
		switch {
		case !needed[i]:
		case n.op == opVariable:
			slot[i] = int32(n.value)
		default:
			slot[i] = int32(len(p.slots))
			p.slots = append(p.slots, n.value)
			if n.op != opConstant {
				p.steps = append(p.steps, step{n.op, slot[i], slot[n.a], slot[n.b], slot[n.c]})
			}
		}
	}
	for _, r := range outputs {
		p.outputs = append(p.outputs, slot[r])
	}
	return p
}

func (p *program) run(slots, x []float64) {
	copy(slots, x)
	for _, s := range p.steps {
		switch a, b := slots[s.a], slots[s.b]; s.op {
		case opAdd:
			slots[s.to] = a + b
		case opSub:
			slots[s.to] = a - b
		case opMul:
			slots[s.to] = a * b
		default:
			slots[s.to] = compute(s.op, a, b, slots[s.c])
		}
	}
}
