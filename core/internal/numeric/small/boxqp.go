package small

const (
	// maxNewtonSteps for each variable. A step frees or clamps at least one, and a few are usual.
	maxNewtonSteps = 8
	// armijo is the share of the linear model's decrease that a projected step must achieve.
	armijo = 0.1
)

// BoxQP minimises ½xᵀHx + gᵀx within lower ≤ x ≤ upper, by projected Newton steps (Tassa, Mansard and Todorov,
// "Control-limited differential dynamic programming", 2014). A step costs one Cholesky factorisation. It does not
// allocate, and one goroutine may use it at a time.
type BoxQP struct {
	// Clamped says which variables the last Solve held at a bound.
	Clamped []bool

	free                  []int     // the others
	factor                []float64 // L and 1/D of their block of H = LDLᵀ
	gradient, step, trial []float64
}

// NewBoxQP returns a solver for n variables.
func NewBoxQP(n int) *BoxQP {
	return &BoxQP{
		Clamped: make([]bool, n), free: make([]int, 0, n), factor: make([]float64, n*n),
		gradient: make([]float64, n), step: make([]float64, n), trial: make([]float64, n),
	}
}

// Solve moves x from a first guess to the minimum. Bounds may be infinite. It reports
// false if H is not positive definite over the free variables, or a number is not finite.
func (q *BoxQP) Solve(x, h, g, lower, upper []float64) bool {
	if len(x) == 1 {
		return q.solveScalar(x, h[0], g[0], lower[0], upper[0])
	}
	for i := range x {
		x[i] = max(lower[i], min(upper[i], x[i]))
	}
	stationary := false // over the free variables
	for range maxNewtonSteps * len(x) {
		changed := q.clamp(x, h, g, lower, upper)
		if stationary && !changed {
			break
		}
		if !q.factorise(h) || !Finite(q.gradient) {
			return false
		}
		q.Gain(q.step, q.gradient, 1)
		stationary = q.advance(x, h, lower, upper)
	}
	return true
}

func (q *BoxQP) solveScalar(x []float64, h, g, lower, upper float64) bool {
	q.factor[0] = 1 / h
	x[0] = -g * q.factor[0]
	q.free, q.Clamped[0] = q.free[:0], true
	switch {
	case x[0] < lower:
		x[0] = lower
	case x[0] > upper:
		x[0] = upper
	default:
		q.free, q.Clamped[0] = append(q.free, 0), false
	}
	return h > 0 && g-g == 0
}

// clamp holds each variable that the gradient presses against its bound, and reports whether that set changed.
func (q *BoxQP) clamp(x, h, g, lower, upper []float64) (changed bool) {
	q.free = q.free[:0]
	for i := range x {
		q.gradient[i] = g[i] + Dot(x, h[i*len(x):])
		clamped := x[i] <= lower[i] && q.gradient[i] >= 0 || x[i] >= upper[i] && q.gradient[i] <= 0
		changed = changed || clamped != q.Clamped[i]
		q.Clamped[i] = clamped
		if !clamped {
			q.free = append(q.free, i)
		}
	}
	return changed
}

func (q *BoxQP) factorise(h []float64) bool {
	n, l := len(q.Clamped), q.factor
	for a, i := range q.free {
		for _, j := range q.free[:a+1] {
			sum := h[i*n+j]
			for _, k := range q.free {
				if k == j {
					break
				}
				sum -= l[i*n+k] * l[j*n+k] / l[k*n+k]
			}
			switch {
			case j < i:
				l[i*n+j] = sum * l[j*n+j]
			case sum > 0:
				l[i*n+i] = 1 / sum
			default:
				return false
			}
		}
	}
	return true
}

// advance takes the Newton step, projected into the box, and reports whether it needed no projection.
func (q *BoxQP) advance(x, h, lower, upper []float64) (whole bool) {
	whole = true
	for i := range x {
		whole = whole && lower[i] <= x[i]+q.step[i] && x[i]+q.step[i] <= upper[i]
		q.trial[i] = max(lower[i], min(upper[i], x[i]+q.step[i])) - x[i]
	}
	length := 1.0
	if linear := Dot(q.gradient, q.trial); !whole && !(linear+quadraticForm(h, q.trial)/2 < armijo*linear) {
		length = q.shorten(x, h, lower, upper)
	}
	for i, step := range q.step {
		switch {
		case step < 0 && length >= (lower[i]-x[i])/step:
			x[i] = lower[i]
		case step > 0 && length >= (upper[i]-x[i])/step:
			x[i] = upper[i]
		default:
			x[i] += length * step
		}
	}
	return whole
}

// shorten returns the length of the step to the first bound that it meets.
// Halving the step instead could creep up on a bound for ever. A variable that is pushed out from its bound
// stays there, and the Newton step is taken again without it.
func (q *BoxQP) shorten(x, h, lower, upper []float64) float64 {
	for again := true; again; {
		again, q.free = false, q.free[:0]
		for i, step := range q.step {
			if step < 0 && x[i] <= lower[i] || step > 0 && x[i] >= upper[i] {
				q.Clamped[i], again = true, true
			}
			if !q.Clamped[i] {
				q.free = append(q.free, i)
			}
		}
		q.factorise(h) // A block of a positive definite matrix is one too.
		q.Gain(q.step, q.gradient, 1)
	}
	length := 1.0
	for i, step := range q.step {
		if step != 0 {
			length = min(length, max((lower[i]-x[i])/step, (upper[i]-x[i])/step))
		}
	}
	return length
}

// Gain sets dst = −H⁻¹b over the variables that the last Solve left free, and zero in the rows of the others.
// With b = Qux, that is iLQR's feedback gain. dst and b have the given number of columns.
func (q *BoxQP) Gain(dst, b []float64, columns int) {
	n, l := len(q.Clamped), q.factor
	clear(dst[:n*columns])
	for a, i := range q.free {
		row := dst[i*columns:][:columns]
		for c, value := range b[i*columns:][:columns] {
			row[c] = -value
		}
		for _, k := range q.free[:a] {
			AddScaled(row, -l[i*n+k], dst[k*columns:])
		}
	}
	for a := len(q.free) - 1; a >= 0; a-- {
		i := q.free[a]
		row := dst[i*columns:][:columns]
		for c := range row {
			row[c] *= l[i*n+i]
		}
		for _, k := range q.free[a+1:] {
			AddScaled(row, -l[k*n+i], dst[k*columns:])
		}
	}
}

// quadraticForm returns xᵀHx.
func quadraticForm(h, x []float64) (sum float64) {
	for i, value := range x {
		sum += value * Dot(x, h[i*len(x):])
	}
	return sum
}
