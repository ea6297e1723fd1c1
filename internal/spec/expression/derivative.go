package expression

// differentiate returns, for each of the first count nodes, its derivative by a
// variable. A step counts as flat, and a kink takes the slope of one side.
func (g *graph) differentiate(count, variable int) []ref {
	d := make([]ref, count)
	for i := range d {
		n, self := g.nodes[i], ref(i)
		switch n.op {
		case opConstant, opLess, opLessEqual, opSign, opFloor:
		case opVariable:
			d[i] = g.constant(truth(int(n.value) == variable))
		case opAdd, opSub:
			d[i] = g.binary(n.op, d[n.a], d[n.b])
		case opMul:
			d[i] = g.add(g.mul(d[n.a], n.b), g.mul(n.a, d[n.b]))
		case opDiv:
			d[i] = g.div(g.sub(d[n.a], g.mul(self, d[n.b])), n.b)
		case opPow:
			lower := g.binary(opPow, n.a, g.sub(n.b, g.constant(1)))
			d[i] = g.add(g.mul(g.mul(n.b, lower), d[n.a]), g.mul(g.mul(self, g.unary(opLog, n.a)), d[n.b]))
		case opMod:
			d[i] = g.sub(d[n.a], g.mul(d[n.b], g.unary(opFloor, g.div(n.a, n.b))))
		case opAtan2:
			d[i] = g.div(g.sub(g.mul(d[n.a], n.b), g.mul(n.a, d[n.b])), g.add(g.mul(n.a, n.a), g.mul(n.b, n.b)))
		case opSelect:
			d[i] = g.choose(n.a, d[n.b], d[n.c])
		default:
			d[i] = g.mul(g.slope(n.op, n.a, self), d[n.a])
		}
	}
	return d
}

// slope returns f′(x), where y = f(x).
func (g *graph) slope(f opcode, x, y ref) ref {
	one := g.constant(1)
	switch f {
	case opSin:
		return g.unary(opCos, x)
	case opCos:
		return g.sub(zero, g.unary(opSin, x))
	case opTan:
		return g.add(one, g.mul(y, y))
	case opAsin:
		return g.div(one, g.unary(opSqrt, g.sub(one, g.mul(x, x))))
	case opAcos:
		return g.sub(zero, g.slope(opAsin, x, y))
	case opAtan:
		return g.div(one, g.add(one, g.mul(x, x)))
	case opSinh:
		return g.unary(opCosh, x)
	case opCosh:
		return g.unary(opSinh, x)
	case opTanh:
		return g.sub(one, g.mul(y, y))
	case opExp:
		return y
	case opLog:
		return g.div(one, x)
	case opSqrt:
		return g.div(g.constant(0.5), y)
	case opAbs:
		return g.unary(opSign, x)
	}
	return one // opWrap
}
