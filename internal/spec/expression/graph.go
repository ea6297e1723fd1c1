package expression

import "math"

type opcode uint8

const (
	opConstant opcode = iota
	opVariable
	opAdd
	opSub
	opMul
	opDiv
	opPow
	opMod
	opAtan2
	opLess
	opLessEqual
	opSelect // a ≠ 0 ? b : c
	opSin
	opCos
	opTan
	opAsin
	opAcos
	opAtan
	opSinh
	opCosh
	opTanh
	opExp
	opLog
	opSqrt
	opAbs
	opSign
	opFloor
	opWrap
	opFrozen // a, with a derivative of 0
	opOutput // a, stored as a program's output
)

// Ref is the index of a node in its graph.
type Ref int32

type node struct {
	op      opcode
	a, b, c Ref
	value   float64
}

// Graph holds expressions with every common part once, operands before their users.
type Graph struct {
	nodes []node
	refs  map[node]Ref
}

// Zero is node 0 of every graph, so that unused operands are constant too.
const Zero Ref = 0

// NewGraph returns a graph that holds only [Zero].
func NewGraph() *Graph {
	g := &Graph{refs: map[node]Ref{}}
	g.Constant(0)
	return g
}

func (g *Graph) intern(n node) Ref {
	r, ok := g.refs[n]
	if !ok {
		r = Ref(len(g.nodes))
		g.nodes = append(g.nodes, n)
		g.refs[n] = r
	}
	return r
}

// Constant returns a number.
func (g *Graph) Constant(value float64) Ref { return g.intern(node{op: opConstant, value: value}) }

// Variable returns a program's input.
func (g *Graph) Variable(index int) Ref { return g.intern(node{op: opVariable, value: float64(index)}) }

// Variables returns a program's first inputs.
func (g *Graph) Variables(count int) []Ref {
	variables := make([]Ref, count)
	for i := range variables {
		variables[i] = g.Variable(i)
	}
	return variables
}

// Add returns a + b.
func (g *Graph) Add(a, b Ref) Ref { return g.binary(opAdd, a, b) }

// Sub returns a − b.
func (g *Graph) Sub(a, b Ref) Ref { return g.binary(opSub, a, b) }

// Mul returns a·b.
func (g *Graph) Mul(a, b Ref) Ref { return g.binary(opMul, a, b) }

// Div returns a / b.
func (g *Graph) Div(a, b Ref) Ref { return g.binary(opDiv, a, b) }

// Scale returns factor·a.
func (g *Graph) Scale(factor float64, a Ref) Ref { return g.Mul(g.Constant(factor), a) }

// Sincos returns sin a and cos a.
func (g *Graph) Sincos(a Ref) (sin, cos Ref) { return g.unary(opSin, a), g.unary(opCos, a) }

// Tanh returns tanh a.
func (g *Graph) Tanh(a Ref) Ref { return g.unary(opTanh, a) }

// Abs returns |a|.
func (g *Graph) Abs(a Ref) Ref { return g.unary(opAbs, a) }

// Frozen returns a value that equals a, and that [Graph.Jacobian] takes for a constant.
func (g *Graph) Frozen(a Ref) Ref { return g.unary(opFrozen, a) }

func (g *Graph) is(r Ref, value float64) bool {
	return g.nodes[r].op == opConstant && g.nodes[r].value == value
}

func (g *Graph) unary(op opcode, a Ref) Ref     { return g.apply(op, a, Zero, Zero) }
func (g *Graph) binary(op opcode, a, b Ref) Ref { return g.apply(op, a, b, Zero) }
func (g *Graph) choose(test, yes, no Ref) Ref   { return g.apply(opSelect, test, yes, no) }
func (g *Graph) not(a Ref) Ref                  { return g.choose(a, Zero, g.Constant(1)) }
func (g *Graph) min(a, b Ref) Ref               { return g.choose(g.binary(opLess, b, a), b, a) }
func (g *Graph) max(a, b Ref) Ref               { return g.choose(g.binary(opLess, a, b), b, a) }

// apply adds an operation, folding constants and identities, which derivatives are full of.
func (g *Graph) apply(op opcode, a, b, c Ref) Ref {
	if (op == opAdd || op == opMul) && a > b {
		a, b = b, a
	}
	na, nb, nc := g.nodes[a], g.nodes[b], g.nodes[c]
	switch {
	case na.op == opConstant && nb.op == opConstant && nc.op == opConstant:
		return g.Constant(compute(op, na.value, nb.value, nc.value))
	case op == opMul && (a == Zero || b == Zero), op == opDiv && a == Zero:
		return Zero
	case op == opAdd && a == Zero, op == opMul && g.is(a, 1), op == opSelect && b == c:
		return b
	case (op == opAdd || op == opSub) && b == Zero, (op == opMul || op == opDiv || op == opPow) && g.is(b, 1):
		return a
	case op == opPow && g.is(b, 2):
		return g.Mul(a, a)
	}
	return g.intern(node{op: op, a: a, b: b, c: c})
}

var functions = [...]func(float64) float64{
	opSin: math.Sin, opCos: math.Cos, opTan: math.Tan, opAsin: math.Asin, opAcos: math.Acos, opAtan: math.Atan,
	opSinh: math.Sinh, opCosh: math.Cosh, opTanh: math.Tanh, opExp: math.Exp, opLog: math.Log, opSqrt: math.Sqrt,
	opAbs: math.Abs, opFloor: math.Floor,
	opSign: func(x float64) float64 { return truth(x > 0) - truth(x < 0) },
	opWrap: func(x float64) float64 { return math.Remainder(x, 2*math.Pi) },
}

func compute(op opcode, a, b, c float64) float64 {
	switch op {
	case opFrozen, opOutput:
		return a
	case opAdd:
		return a + b
	case opSub:
		return a - b
	case opMul:
		return a * b
	case opDiv:
		return a / b
	case opPow:
		return math.Pow(a, b)
	case opMod:
		return a - float64(b*math.Floor(a/b))
	case opAtan2:
		return math.Atan2(a, b)
	case opLess:
		return truth(a < b)
	case opLessEqual:
		return truth(a <= b)
	case opSelect:
		if a != 0 {
			return b
		}
		return c
	}
	return functions[op](a)
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
