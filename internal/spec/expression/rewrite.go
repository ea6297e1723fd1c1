package expression

import "math"

// A rule adds an operation to a graph, as it is or in another form.
type rule func(g *Graph, op opcode, a, b, c Ref) Ref

// needed marks the nodes that the roots depend on.
func (g *Graph) needed(roots []Ref) []bool {
	needed := make([]bool, len(g.nodes))
	for _, r := range roots {
		needed[r] = true
	}
	for i := len(needed) - 1; i > 0; i-- {
		if n := g.nodes[i]; needed[i] {
			needed[n.a], needed[n.b], needed[n.c] = true, true, true
		}
	}
	return needed
}

// copyTo builds the roots in another graph, with the given nodes for the variables.
func (g *Graph) copyTo(to *Graph, roots, variables []Ref, build rule) []Ref {
	copies := make([]Ref, len(g.nodes))
	for i, needed := range g.needed(roots) {
		switch n := g.nodes[i]; {
		case !needed:
		case n.op == opConstant:
			copies[i] = to.Constant(n.value)
		case n.op == opVariable:
			copies[i] = variables[int(n.value)]
		default:
			copies[i] = build(to, n.op, copies[n.a], copies[n.b], copies[n.c])
		}
	}
	result := make([]Ref, len(roots))
	for k, root := range roots {
		result[k] = copies[root]
	}
	return result
}

// Import builds the roots of another graph in this one, with the given nodes for its variables.
// Divisions and whole powers become products, which may change a result's last bit.
func (g *Graph) Import(from *Graph, roots, variables []Ref) []Ref {
	return from.copyTo(g, roots, variables, (*Graph).cheapen)
}

// Soften returns the roots with each sign(a) replaced by tanh(a/w), where w is a share of a's root mean square
// over some points.
func (g *Graph) Soften(roots []Ref, points [][]float64, share float64) []Ref {
	variables := g.Variables(len(points[0]))
	return g.copyTo(g, roots, variables, func(g *Graph, op opcode, a, b, c Ref) Ref {
		if op != opSign {
			return g.apply(op, a, b, c)
		}
		m, squares := g.Compile(len(variables), []Ref{a}).Machine(), 0.0
		for _, x := range points {
			copy(m.In, x)
			m.Run()
			squares += m.Out[0] * m.Out[0]
		}
		width := share * math.Sqrt(squares/float64(len(points)))
		if !(width > 0) || math.IsInf(width, 0) {
			return g.unary(op, a)
		}
		return g.Tanh(g.Scale(1/width, a))
	})
}

// maxWholePower is the highest power that is multiplied out.
const maxWholePower = 8

func (g *Graph) cheapen(op opcode, a, b, c Ref) Ref {
	one, exponent := g.Constant(1), g.nodes[b].value
	switch {
	case op == opDiv:
		return g.Mul(a, g.Div(one, b))
	case op != opPow || g.nodes[b].op != opConstant:
	case exponent == 0.5:
		return g.unary(opSqrt, a)
	case exponent == math.Round(exponent) && math.Abs(exponent) <= maxWholePower:
		product := one
		for range int(math.Abs(exponent)) {
			product = g.Mul(product, a)
		}
		if exponent < 0 {
			return g.Div(one, product)
		}
		return product
	}
	return g.apply(op, a, b, c)
}

// expand writes the commonest functions as arithmetic without branches, so that machine code need not call them.
func (g *Graph) expand(op opcode, a, b, c Ref) Ref {
	switch op {
	case opSin:
		sin, cos := g.halfAngle(a)
		return g.Mul(g.Add(sin, sin), cos)
	case opCos:
		sin, _ := g.halfAngle(a)
		return g.Sub(g.Constant(1), g.Mul(g.Add(sin, sin), sin))
	case opTanh:
		return g.expandTanh(a)
	case opSign:
		return g.Sub(g.binary(opLess, Zero, a), g.binary(opLess, a, Zero))
	case opMod:
		return g.Sub(a, g.Mul(b, g.unary(opFloor, g.Div(a, b))))
	}
	return g.thaw(op, a, b, c)
}

// thaw drops what only differentiation needed.
func (g *Graph) thaw(op opcode, a, b, c Ref) Ref {
	switch {
	case op == opFrozen:
		return a
	case op == opSub && a == b:
		return Zero
	}
	return g.apply(op, a, b, c)
}

// halfAngle returns the sine and cosine of x/2 − kπ, for the k that brings it within ±π/2.
// π is split in two, so that the first product is exact (Cody and Waite's reduction).
func (g *Graph) halfAngle(x Ref) (sin, cos Ref) {
	const (
		piHigh = 0x1.921fb5p+1 // its first 25 bits
		terms  = 11            // The next is under 2e-17 at π/2.
	)
	turns := g.unary(opFloor, g.Add(g.Scale(1/(2*math.Pi), x), g.Constant(0.5)))
	h := g.Sub(g.Sub(g.Scale(0.5, x), g.Scale(piHigh, turns)), g.Scale(math.Pi-piHigh, turns))
	odd, even := make([]float64, terms), make([]float64, terms)
	for k, term := 0, 1.0; k < terms; k++ {
		even[k], odd[k] = term, term/float64(2*k+1)
		term = -odd[k] / float64(2*k+2)
	}
	squared := g.Mul(h, h)
	return g.Mul(h, g.polynomial(odd, squared)), g.polynomial(even, squared)
}

// expandTanh uses tanh x = e/(e + 2), where e = exp(2x) − 1 comes from a series at a small argument, and from
// e(2y) = e(y)·(e(y) + 2).
func (g *Graph) expandTanh(x Ref) Ref {
	const (
		flat      = 20 // Beyond this, tanh rounds to ±1.
		doublings = 6
		terms     = 15
	)
	y := g.Scale(2.0/(1<<doublings), g.max(g.min(x, g.Constant(flat)), g.Constant(-flat)))
	series := make([]float64, terms)
	for k, term := 0, 1.0; k < terms; k++ {
		term /= float64(k + 1)
		series[k] = term
	}
	e, two := g.Mul(y, g.polynomial(series, y)), g.Constant(2)
	for range doublings {
		e = g.Mul(e, g.Add(e, two))
	}
	return g.Div(e, g.Add(e, two))
}

// polynomial returns Σ coefficients[k]·xᵏ by Estrin's scheme, whose operations can overlap.
func (g *Graph) polynomial(coefficients []float64, x Ref) Ref {
	terms := make([]Ref, len(coefficients))
	for k, c := range coefficients {
		terms[k] = g.Constant(c)
	}
	for ; len(terms) > 1; x = g.Mul(x, x) {
		terms = append(terms, Zero)
		for k := range len(terms) / 2 {
			terms[k] = g.Add(terms[2*k], g.Mul(terms[2*k+1], x))
		}
		terms = terms[:len(terms)/2]
	}
	return terms[0]
}
