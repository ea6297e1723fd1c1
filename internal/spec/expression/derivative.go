package expression

import "slices"

// Jacobian returns the derivative of each root by each of the first variables, row-major.
func (g *Graph) Jacobian(roots []Ref, variables int) []Ref {
	jacobian, count := make([]Ref, len(roots)*variables), int(slices.Max(roots))+1
	for k := range variables {
		d := g.differentiate(count, k)
		for i, root := range roots {
			jacobian[i*variables+k] = d[root]
		}
	}
	return jacobian
}

// Nonlinear is the degree of a formula that is not affine.
const Nonlinear = 2

// Degree returns 0 if no root depends on the variables from first to last, 1 if all are affine in them together,
// and otherwise [Nonlinear]. It goes by how the formulas are written, so it may be too high.
func (g *Graph) Degree(roots []Ref, first, last int) (degree int) {
	degrees := make([]int, slices.Max(roots)+1)
	for i := range degrees {
		n := g.nodes[i]
		a, b, c := degrees[n.a], degrees[n.b], degrees[n.c]
		switch {
		case n.op == opVariable && first <= int(n.value) && int(n.value) <= last:
			degrees[i] = 1
		case n.op == opAdd, n.op == opSub, n.op == opFrozen, n.op == opDiv && b == 0, n.op == opSelect && a == 0:
			degrees[i] = max(a, b, c)
		case n.op == opMul:
			degrees[i] = min(a+b, Nonlinear)
		case a+b+c > 0:
			degrees[i] = Nonlinear
		}
	}
	for _, root := range roots {
		degree = max(degree, degrees[root])
	}
	return degree
}

// differentiate returns, for each of the first count nodes, its derivative by a
// variable. A step counts as flat, and a kink takes the slope of one side.
func (g *Graph) differentiate(count, variable int) []Ref {
	d := make([]Ref, count)
	for i := range d {
		n, self := g.nodes[i], Ref(i)
		switch n.op {
		case opConstant, opLess, opLessEqual, opSign, opFloor, opFrozen:
		case opVariable:
			d[i] = g.Constant(truth(int(n.value) == variable))
		case opAdd, opSub:
			d[i] = g.binary(n.op, d[n.a], d[n.b])
		case opMul:
			d[i] = g.Add(g.Mul(d[n.a], n.b), g.Mul(n.a, d[n.b]))
		case opDiv:
			d[i] = g.Div(g.Sub(d[n.a], g.Mul(self, d[n.b])), n.b)
		case opPow:
			lower := g.binary(opPow, n.a, g.Sub(n.b, g.Constant(1)))
			d[i] = g.Add(g.Mul(g.Mul(n.b, lower), d[n.a]), g.Mul(g.Mul(self, g.unary(opLog, n.a)), d[n.b]))
		case opMod:
			d[i] = g.Sub(d[n.a], g.Mul(d[n.b], g.unary(opFloor, g.Div(n.a, n.b))))
		case opAtan2:
			d[i] = g.Div(g.Sub(g.Mul(d[n.a], n.b), g.Mul(n.a, d[n.b])), g.Add(g.Mul(n.a, n.a), g.Mul(n.b, n.b)))
		case opSelect:
			d[i] = g.choose(n.a, d[n.b], d[n.c])
		default:
			d[i] = g.Mul(g.slope(n.op, n.a, self), d[n.a])
		}
	}
	return d
}

// slope returns f′(x), where y = f(x).
func (g *Graph) slope(f opcode, x, y Ref) Ref {
	one := g.Constant(1)
	switch f {
	case opSin:
		return g.unary(opCos, x)
	case opCos:
		return g.Sub(Zero, g.unary(opSin, x))
	case opTan:
		return g.Add(one, g.Mul(y, y))
	case opAsin:
		return g.Div(one, g.unary(opSqrt, g.Sub(one, g.Mul(x, x))))
	case opAcos:
		return g.Sub(Zero, g.slope(opAsin, x, y))
	case opAtan:
		return g.Div(one, g.Add(one, g.Mul(x, x)))
	case opSinh:
		return g.unary(opCosh, x)
	case opCosh:
		return g.unary(opSinh, x)
	case opTanh:
		return g.Sub(one, g.Mul(y, y))
	case opExp:
		return y
	case opLog:
		return g.Div(one, x)
	case opSqrt:
		return g.Div(g.Constant(0.5), y)
	case opAbs:
		return g.unary(opSign, x)
	}
	return one // opWrap
}
