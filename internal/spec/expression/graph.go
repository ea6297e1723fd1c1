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
)

// ref is the index of a node in its graph.
type ref int32

type node struct {
	op      opcode
	a, b, c ref
	value   float64
}

// graph holds expressions with every common part once, operands before their users.
type graph struct {
	nodes []node
	refs  map[node]ref
}

// zero is node 0 of every graph, so that unused operands are constant too.
const zero ref = 0

func newGraph() *graph {
	g := &graph{refs: map[node]ref{}}
	g.constant(0)
	return g
}

func (g *graph) intern(n node) ref {
	r, ok := g.refs[n]
	if !ok {
		r = ref(len(g.nodes))
		g.nodes = append(g.nodes, n)
		g.refs[n] = r
	}
	return r
}

func (g *graph) constant(value float64) ref { return g.intern(node{op: opConstant, value: value}) }
func (g *graph) variable(index int) ref     { return g.intern(node{op: opVariable, value: float64(index)}) }

func (g *graph) is(r ref, value float64) bool {
	return g.nodes[r].op == opConstant && g.nodes[r].value == value
}

func (g *graph) unary(op opcode, a ref) ref     { return g.apply(op, a, zero, zero) }
func (g *graph) binary(op opcode, a, b ref) ref { return g.apply(op, a, b, zero) }
func (g *graph) add(a, b ref) ref               { return g.binary(opAdd, a, b) }
func (g *graph) sub(a, b ref) ref               { return g.binary(opSub, a, b) }
func (g *graph) mul(a, b ref) ref               { return g.binary(opMul, a, b) }
func (g *graph) div(a, b ref) ref               { return g.binary(opDiv, a, b) }
func (g *graph) choose(test, yes, no ref) ref   { return g.apply(opSelect, test, yes, no) }
func (g *graph) not(a ref) ref                  { return g.choose(a, zero, g.constant(1)) }
func (g *graph) min(a, b ref) ref               { return g.choose(g.binary(opLess, b, a), b, a) }
func (g *graph) max(a, b ref) ref               { return g.choose(g.binary(opLess, a, b), b, a) }

// apply adds an operation, folding constants and identities, which derivatives are full of.
func (g *graph) apply(op opcode, a, b, c ref) ref {
	na, nb, nc := g.nodes[a], g.nodes[b], g.nodes[c]
	switch {
	case na.op == opConstant && nb.op == opConstant && nc.op == opConstant:
		return g.constant(compute(op, na.value, nb.value, nc.value))
	case op == opMul && (a == zero || b == zero), op == opDiv && a == zero:
		return zero
	case op == opAdd && a == zero, op == opMul && g.is(a, 1), op == opSelect && b == c:
		return b
	case (op == opAdd || op == opSub) && b == zero, (op == opMul || op == opDiv || op == opPow) && g.is(b, 1):
		return a
	case op == opPow && g.is(b, 2):
		return g.mul(a, a)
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
		return a - b*math.Floor(a/b)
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
