package expression

import (
	"math"
	"math/rand/v2"
	"testing"
)

func same(a, b float64) bool { return a == b || a != a && b != b }

// Long random programs, with far more live values than registers, are checked against each operation in turn.
func TestProgramsAgreeWithPlainArithmetic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ops := []opcode{
		opAdd, opAdd, opSub, opSub, opMul, opMul, opDiv, opLess, opLessEqual, opSelect, opSqrt, opAbs, opFloor,
		opSign, opMod, opAtan, opPow, opFrozen,
	}
	const variables = 5
	for range 200 {
		g := NewGraph()
		pool := append(g.Variables(variables), g.Constant(0.7), g.Constant(-3))
		pick := func() Ref { return pool[random.IntN(len(pool))] }
		for range 1 + random.IntN(300) {
			pool = append(pool, g.apply(ops[random.IntN(len(ops))], pick(), pick(), pick()))
		}
		outputs := make([]Ref, 1+random.IntN(60))
		for k := range outputs {
			outputs[k] = pick()
		}
		p := g.Compile(variables, outputs)
		narrow, wide, interpreted := p.Machine(), p.WideMachine(), p.machine(1, nil)
		for i := range wide.In {
			wide.In[i] = 3 * random.NormFloat64()
		}
		wide.Run()
		for lane := range Lanes {
			for i := range variables {
				narrow.In[i], interpreted.In[i] = wide.In[i*Lanes+lane], wide.In[i*Lanes+lane]
			}
			narrow.Run()
			interpreted.Run()
			values := plainValues(g, narrow.In)
			for k, r := range outputs {
				if !same(narrow.Out[k], interpreted.Out[k]) || !same(wide.Out[k*Lanes+lane], narrow.Out[k]) {
					t.Fatalf("output %d: %g, %g when wide and %g when interpreted",
						k, narrow.Out[k], wide.Out[k*Lanes+lane], interpreted.Out[k])
				}
				if !math.IsNaN(values[r]) && narrow.Out[k] != values[r] {
					t.Fatalf("output %d is %g, want %g", k, narrow.Out[k], values[r])
				}
			}
		}
	}
}

// plainValues gives NaN for all that follows from a number that is not finite,
// since the graph takes 0·a and a − a for 0.
func plainValues(g *Graph, x []float64) []float64 {
	values := make([]float64, len(g.nodes))
	for i, n := range g.nodes {
		switch n.op {
		case opConstant:
			values[i] = n.value
		case opVariable:
			values[i] = x[int(n.value)]
		default:
			values[i] = compute(n.op, values[n.a], values[n.b], values[n.c])
		}
		if sum := values[i] + values[n.a] + values[n.b] + values[n.c]; math.IsNaN(sum - sum) {
			values[i] = math.NaN()
		}
	}
	return values
}

func TestExpandedFunctionsMatchTheLibrary(t *testing.T) {
	g := NewGraph()
	sin, cos := g.Sincos(g.Variable(0))
	m, random := g.Compile(1, []Ref{sin, cos, g.Tanh(g.Variable(0))}).Machine(), rand.New(rand.NewPCG(3, 4))
	points := []float64{0, math.Pi, -math.Pi, math.Pi / 2, 20, -25, math.NaN(), math.Inf(1)}
	for range 100_000 {
		points = append(points, random.NormFloat64()*math.Pow(10, 8*random.Float64()-3))
	}
	for _, x := range points {
		m.In[0] = x
		m.Run()
		for k, want := range []float64{math.Sin(x), math.Cos(x), math.Tanh(x)} {
			if !same(m.Out[k], want) && !(math.Abs(m.Out[k]-want) < 3e-15) {
				t.Fatalf("function %d at %g is %g, want %g", k, x, m.Out[k], want)
			}
		}
	}
}

func TestDegree(t *testing.T) {
	for text, want := range map[string]int{
		"sin(x)": 0, "u*sin(x) - w/x": 1, "x > 0 ? u : 2*w": 1,
		"u*w": Nonlinear, "abs(u)": Nonlinear, "sign(w)": Nonlinear, "x/u": Nonlinear, "u > 0 ? x : 0": Nonlinear,
	} {
		e, err := Parse(text, []string{"x", "u", "w"})
		if err != nil {
			t.Fatal(err)
		}
		if degree := e.graph.Degree([]Ref{e.root}, 1, 2); degree != want {
			t.Errorf("%s has degree %d in u and w, want %d", text, degree, want)
		}
	}
}

// A policy file without a budget gets one from this count, so it must hold under the tag noasm too.
func TestWorkCountsMachineCodeOnEveryProcessor(t *testing.T) {
	work := func(text string) float64 {
		e, err := Parse(text, names)
		if err != nil {
			t.Fatal(err)
		}
		value, _ := e.Work()
		return value
	}
	// The interpreter calls a function for each. Machine code calls one for atan, and writes a sine out.
	if sine, call := work("sin(x)"), work("atan(x)"); sine < 10*work("x + 1") || sine > 0.9*call {
		t.Errorf("a sine counts %g, and a call %g", sine, call)
	}
}
