package symbolic

//lint:file-ignore S1001 For so few numbers, a loop is faster than a call of copy.

import (
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/expression"
)

type evaluator struct {
	*Compiled
	rates, tangent, slopes, stepper *expression.Machine
	wide                            *expression.Machine // made when first needed
	ahead                           []float64
}

func set(m *expression.Machine, x, u []float64) {
	states, inputs := m.In[:len(x)], m.In[len(x):][:len(u)]
	for i, value := range x {
		states[i] = value
	}
	for j, value := range u {
		inputs[j] = value
	}
}

func get(dst []float64, m *expression.Machine) {
	dst = dst[:len(m.Out)]
	for i, value := range m.Out {
		dst[i] = value
	}
}

func (e *evaluator) Derivative(dst, x, u []float64) error {
	set(e.rates, x, u)
	e.rates.Run()
	get(dst, e.rates)
	return nil
}

func (e *evaluator) Rows(x []float64) []float64 {
	set(e.tangent, x, nil)
	e.tangent.Run()
	return e.tangent.Out
}

func (e *evaluator) Linearise(a, b, x, u []float64) {
	set(e.slopes, x, u)
	e.slopes.Run()
	out, n := e.slopes.Out, e.states
	copy(a, out[:n*n])
	copy(b, out[n*n:len(out)-1])
	if !small.Finite(out[len(out)-1:]) { // the sum of the rest
		e.difference(a, b, x, u)
	}
}

// difference mends the slopes that are not finite, such as that of v·hypot(v, w) at rest.
func (e *evaluator) difference(a, b, x, u []float64) {
	n, m := e.states, e.inputs
	for k, size := range e.sizes {
		step := differenceStep * size
		set(e.rates, x, u)
		e.rates.In[k] += step
		e.rates.Run()
		get(e.ahead, e.rates)
		set(e.rates, x, u)
		e.rates.Run()
		for i, here := range e.rates.Out {
			var slope []float64
			if k < n {
				slope = a[i*n+k:][:1]
			} else {
				slope = b[i*m+k-n:][:1]
			}
			if !small.Finite(slope) {
				slope[0] = (e.ahead[i] - here) / step
			}
		}
	}
}

// RungeKutta implements integrate.Fused.
func (e *evaluator) RungeKutta(x, u []float64, h float64) {
	set(e.stepper, x, u)
	e.stepper.In[len(x)+len(u)] = h
	e.stepper.Run()
	get(x, e.stepper)
}

// RungeKuttaAll implements integrate.Fused.
func (e *evaluator) RungeKuttaAll(xs, us [][]float64, h float64, steps int) {
	const lanes = expression.Lanes
	if e.wide == nil {
		e.wide = e.step().WideMachine()
	}
	m, n := e.wide, e.states
	for first := 0; first < len(xs); first += lanes {
		group := xs[first:min(first+lanes, len(xs))]
		for lane, x := range group {
			for i, value := range x {
				m.In[i*lanes+lane] = value
			}
			for j, value := range us[first+lane] {
				m.In[(n+j)*lanes+lane] = value
			}
			m.In[(n+e.inputs)*lanes+lane] = h
		}
		for range steps {
			m.Run()
			copy(m.In, m.Out)
		}
		for lane, x := range group {
			for i := range x {
				x[i] = m.In[i*lanes+lane]
			}
		}
	}
}
