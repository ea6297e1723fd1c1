package mechanics

import (
	"slices"

	"github.com/khjb/khjb/internal/spec/expression"
	"github.com/khjb/khjb/internal/spec/problem"
)

type ref = expression.Ref

// field is a function of q, and its gradient.
type field struct {
	value    ref
	gradient [MaxJoints]ref
}

// writer builds a model's formulas.
type writer struct {
	*expression.Graph
	x, u, q, v []ref
}

// formulas returns ẋ, in the states and then the inputs.
func (m *Model) formulas(spec *problem.Spec) (*expression.Graph, []ref) {
	g, n := expression.NewGraph(), len(spec.States)
	variables := g.Variables(n + len(spec.Inputs))
	w := writer{Graph: g, x: variables[:n], u: variables[n:]}
	rates := make([]ref, n)
	for _, joint := range m.Joints {
		position := expression.Zero
		if joint.Position != Cyclic {
			position = w.x[joint.Position]
		}
		w.q, w.v = append(w.q, position), append(w.v, w.x[joint.Velocity])
	}
	for i, acceleration := range w.solve(w.balance(m)) {
		joint := m.Joints[i]
		rates[joint.Velocity] = acceleration
		if joint.Position != Cyclic {
			rates[joint.Position] = g.Add(w.v[i], g.Scale(joint.Lead, acceleration))
		}
	}
	for _, row := range m.Linear {
		for k, variable := range append(variables, g.Constant(1)) {
			rates[row.State] = g.Add(rates[row.State], g.Scale(row.Weights[k], variable))
		}
	}
	return g, rates
}

// balance returns the two sides of M v̇ = force.
func (w *writer) balance(m *Model) (mass [][]ref, force []ref) {
	n := len(m.Joints)
	var inertia [MaxJoints][MaxJoints]field
	var potential field
	force = make([]ref, n)
	for k := range m.Terms {
		t, weight := &m.Terms[k], m.Weights[k]
		r, c := t.Row, t.Column
		switch t.Kind {
		case Inertia:
			w.accumulate(&inertia[max(r, c)][min(r, c)], t, weight)
		case Potential:
			w.accumulate(&potential, t, weight)
		case Viscous:
			force[r] = w.Sub(force[r], w.Scale(weight, w.v[c]))
		case Dry:
			force[r] = w.Sub(force[r], w.Scale(weight, w.Tanh(w.Scale(1/t.Width, w.v[r]))))
		case Drag:
			force[r] = w.Sub(force[r], w.Scale(weight, w.Mul(w.v[r], w.Abs(w.v[r]))))
		case Input:
			var b field
			w.accumulate(&b, t, weight)
			force[r] = w.Add(force[r], w.Mul(b.value, w.effort(t)))
		case Coupling:
			force[r] = w.Add(force[r], w.Scale(weight, w.x[c]))
		}
	}
	entry := func(r, c int) *field { return &inertia[max(r, c)][min(r, c)] }
	for i := range n {
		mass = append(mass, make([]ref, n))
		bias := potential.gradient[i]
		for j := range n {
			mass[i][j] = entry(i, j).value
			// Γᵢⱼₖ vⱼvₖ, with Christoffel's symbols of the first kind, for each pair once.
			for k := j; k < n; k++ {
				symbol := w.Sub(w.Add(entry(i, j).gradient[k], entry(i, k).gradient[j]), entry(j, k).gradient[i])
				speeds := w.Mul(w.v[j], w.v[k])
				if j == k {
					speeds = w.Scale(0.5, speeds)
				}
				bias = w.Add(bias, w.Mul(symbol, speeds))
			}
		}
		force[i] = w.Sub(force[i], bias)
	}
	return mass, force
}

func (w *writer) effort(t *Term) ref {
	u := w.u[t.Column]
	if t.Exponent == SignedSquare {
		return w.Mul(u, w.Abs(u))
	}
	power := u
	for range t.Exponent - 1 {
		power = w.Mul(power, u)
	}
	return power
}

// accumulate adds a term's weighted basis function to a field.
func (w *writer) accumulate(f *field, t *Term, weight float64) {
	sin, cos := w.harmonic(t.Harmonics)
	value, slope := w.Scale(weight, cos), w.Scale(-weight, sin)
	if t.Sine {
		value, slope = w.Scale(weight, sin), w.Scale(weight, cos)
	}
	var gradient [MaxJoints]ref
	for i, k := range t.Harmonics {
		gradient[i] = w.Scale(float64(k), slope)
	}
	for i, power := range t.Powers {
		for range power {
			for l := range t.Powers {
				gradient[l] = w.Mul(gradient[l], w.q[i])
			}
			gradient[i], value = w.Add(gradient[i], value), w.Mul(value, w.q[i])
		}
	}
	f.value = w.Add(f.value, value)
	for i, slope := range gradient {
		f.gradient[i] = w.Add(f.gradient[i], slope)
	}
}

// change is worth 0, and has the derivative of a.
func (w *writer) change(a ref) ref { return w.Sub(a, w.Frozen(a)) }

// harmonic returns the sine and cosine of k·q. Each is the other's derivative, which is far less work than
// differentiating the products that they are computed by.
func (w *writer) harmonic(k []int) (sin, cos ref) {
	sin, cos = w.rotate(k)
	sin, cos = w.Frozen(sin), w.Frozen(cos)
	turn := expression.Zero
	for i, count := range k {
		turn = w.Add(turn, w.Scale(float64(count), w.change(w.q[i])))
	}
	return w.Add(sin, w.Mul(cos, turn)), w.Sub(cos, w.Mul(sin, turn))
}

// rotate uses the sum of angles, so that each joint needs one sine and cosine. The graph shares common parts.
func (w *writer) rotate(k []int) (sin, cos ref) {
	sin, cos = expression.Zero, w.Constant(1)
	for i, count := range k {
		s, c := w.Sincos(w.q[i])
		if count < 0 {
			s = w.Sub(expression.Zero, s)
		}
		for range max(count, -count) {
			sin, cos = w.Add(w.Mul(sin, c), w.Mul(cos, s)), w.Sub(w.Mul(cos, c), w.Mul(sin, s))
		}
	}
	return sin, cos
}

// solve returns v̇ = M⁻¹·force. Its derivative is M⁻¹(∂force − ∂M·v̇), which reuses M's factors.
func (w *writer) solve(mass [][]ref, force []ref) []ref {
	substitute := w.factor(mass)
	acceleration, unbalanced := substitute(force), slices.Clone(force)
	for i := range acceleration {
		acceleration[i] = w.Frozen(acceleration[i])
	}
	for i, row := range mass {
		for j, entry := range row {
			unbalanced[i] = w.Sub(unbalanced[i], w.Mul(entry, acceleration[j]))
		}
		unbalanced[i] = w.change(unbalanced[i])
	}
	for i, change := range substitute(unbalanced) {
		acceleration[i] = w.Add(acceleration[i], change)
	}
	return acceleration
}

// factor finds M = LDLᵀ, and returns the function that applies M⁻¹, with M taken as a constant.
func (w *writer) factor(mass [][]ref) func(b []ref) []ref {
	n := len(mass)
	var lower, scaled [MaxJoints][MaxJoints]ref // L, and LD
	var inverse [MaxJoints]ref                  // D⁻¹
	for i := range n {
		for j := range i + 1 {
			scaled[i][j] = w.Frozen(mass[i][j])
			for k := range j {
				scaled[i][j] = w.Sub(scaled[i][j], w.Mul(scaled[i][k], lower[j][k]))
			}
			lower[i][j] = w.Mul(scaled[i][j], inverse[j])
		}
		inverse[i] = w.Div(w.Constant(1), scaled[i][i])
	}
	return func(b []ref) []ref {
		x := slices.Clone(b)
		for i := range n {
			for k := range i {
				x[i] = w.Sub(x[i], w.Mul(lower[i][k], x[k]))
			}
		}
		for i := n - 1; i >= 0; i-- {
			x[i] = w.Mul(x[i], inverse[i])
			for k := i + 1; k < n; k++ {
				x[i] = w.Sub(x[i], w.Mul(lower[k][i], x[k]))
			}
		}
		return x
	}
}
