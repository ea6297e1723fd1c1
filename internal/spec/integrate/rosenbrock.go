package integrate

import "math"

// Differentiable is a System that knows its Jacobians, a = ∂ẋ/∂x and b = ∂ẋ/∂u, row-major.
type Differentiable interface {
	Linearise(a, b, x, u []float64)
}

// implicit is the workspace of the Rosenbrock method.
type implicit struct {
	a, b, inverse []float64
	k             [4][]float64
}

func newImplicit(n, m int) implicit {
	w := implicit{a: make([]float64, n*n), b: make([]float64, n*m), inverse: make([]float64, n*n)}
	for i := range w.k {
		w.k[i] = make([]float64, n)
	}
	return w
}

// rodas3 has, for each stage, the weights of the earlier stages in its state and in its right side, and its own
// weight in the result. The method has order 3 and is L-stable (Sandu et al., Atmospheric Environment 31, 1997).
var rodas3 = [4]struct {
	state, right [3]float64
	weight       float64
}{
	{weight: 2},
	{right: [3]float64{4}},
	{state: [3]float64{2}, right: [3]float64{1, -1}, weight: 1},
	{state: [3]float64{2, 0, 1}, right: [3]float64{1, -1, -8.0 / 3}, weight: 1},
}

// rosenbrock takes one step, whose stages solve (2/h − ∂ẋ/∂x)·kᵢ = ẋ(x + Σ aᵢⱼkⱼ) + Σ cᵢⱼkⱼ/h.
func (s *Stepper) rosenbrock(x, u []float64, h float64) error {
	if err := s.linearise(x, u); err != nil {
		return err
	}
	n := len(x)
	Resolvent(s.inverse, s.a, n, h/2)
	for i := range rodas3 {
		stage := &rodas3[i]
		if stage.state[0] != 0 {
			for l := range x {
				s.next[l] = x[l] + stage.state[0]*s.k[0][l] + stage.state[2]*s.k[i-1][l]
			}
			if err := s.system.Derivative(s.slope, s.next, u); err != nil {
				return err
			}
		}
		for l, slope := range s.slope {
			s.sum[l] = h / 2 * slope
			for j := range i {
				s.sum[l] += stage.right[j] / 2 * s.k[j][l]
			}
		}
		for l := range x {
			total := 0.0
			for c, value := range s.inverse[l*n : (l+1)*n] {
				total += value * s.sum[c]
			}
			s.k[i][l] = total
		}
	}
	for i := range rodas3 {
		for l, k := range s.k[i] {
			x[l] += rodas3[i].weight * k
		}
	}
	return nil
}

// linearise sets slope = ẋ and a = ∂ẋ/∂x.
func (s *Stepper) linearise(x, u []float64) error {
	if err := s.system.Derivative(s.slope, x, u); err != nil {
		return err
	}
	if s.exact != nil {
		s.exact.Linearise(s.a, s.b, x, u)
		return nil
	}
	for k := range x {
		step := differenceStep * s.spec.States[k].Range.Width()
		copy(s.next, x)
		s.next[k] += step
		if err := s.system.Derivative(s.sum, s.next, u); err != nil {
			return err
		}
		for i, ahead := range s.sum {
			s.a[i*len(x)+k] = (ahead - s.slope[i]) / step
		}
	}
	return nil
}

// Resolvent sets dst = (I − h·a)⁻¹ for an n×n matrix, which it overwrites. It is Gauss–Jordan elimination with
// partial pivoting: for so few rows, gonum's checks and allocations would cost more than the arithmetic.
func Resolvent(dst, a []float64, n int, h float64) {
	for e := range a {
		a[e], dst[e] = -h*a[e], 0
	}
	for i := range n {
		a[i*(n+1)]++
		dst[i*(n+1)] = 1
	}
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i*n+k]) > math.Abs(a[pivot*n+k]) {
				pivot = i
			}
		}
		scale := 1 / a[pivot*n+k]
		for j := range n {
			a[pivot*n+j], a[k*n+j] = a[k*n+j], scale*a[pivot*n+j]
			dst[pivot*n+j], dst[k*n+j] = dst[k*n+j], scale*dst[pivot*n+j]
		}
		for i := range n {
			ratio := a[i*n+k]
			for j := 0; j < n && i != k && ratio != 0; j++ {
				a[i*n+j] -= ratio * a[k*n+j]
				dst[i*n+j] -= ratio * dst[k*n+j]
			}
		}
	}
}
