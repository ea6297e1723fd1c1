package lookahead

import "github.com/khjb/khjb/core/internal/small"

// backward is the workspace of iLQR's backward pass. w is z and then u.
type backward struct {
	change [][]float64 // of each step's input

	slope, bend         []float64 // of the cost to go, in z
	pull, curve         []float64 // of the cost to go before u is chosen, in w
	transition, bent    []float64 // ∂z⁺/∂w, and bend times that
	x, gradient         []float64
	hessian, a, b       []float64
	series, term, power []float64
	system, solved      []float64
	clamped             []bool
}

func newBackward(p *Planner) backward {
	n, m, size, width := p.n, p.m, p.size, p.size+p.m
	zeros := func(count int) []float64 { return make([]float64, count) }
	return backward{
		change: rows(p.Steps, m), slope: zeros(size), bend: zeros(size * size), pull: zeros(width),
		curve:      zeros(width * width),
		transition: zeros(size * width), bent: zeros(size * width), x: zeros(n), gradient: zeros(n),
		hessian: zeros(n * n), a: zeros(n * n), b: zeros(n * m),
		series: zeros(n * (n + m)), term: zeros(n * (n + m)), power: zeros(n * (n + m)),
		system: zeros(m * m), solved: zeros(m * (1 + size)), clamped: make([]bool, m),
	}
}

// sweepBack sets the plan's gains, and the change of its inputs, from a
// quadratic model about it. It returns the saving that the model's slope promises.
func (p *Planner) sweepBack(t *plan) (promise float64) {
	size, width := p.size, p.size+p.m
	p.guide.Terminal(p.slope, p.bend, t.z[p.Steps])
	for k := p.Steps - 1; k >= 0; k-- {
		p.addStateCost(t.z[k+1][:p.n], p.weight(k), p.span(k))
		p.linearise(t, k)
		p.expandInputCost(t, k)
		small.Mul(p.bent, p.bend, p.transition, width)
		small.AddMulT(p.curve, p.transition, p.bent, width)
		small.AddMulT(p.pull, p.slope, p.transition, width)
		p.chooseInput(p.change[k], t.gain[k], t.u[k])
		promise -= small.Dot(p.change[k], p.pull[size:])
		// A free input's own terms cancel, and a clamped one has no gain.
		copy(p.slope, p.pull)
		for i := range size {
			copy(p.bend[i*size:(i+1)*size], p.curve[i*width:])
		}
		for j, change := range p.change[k] {
			cross, gain := p.curve[(size+j)*width:][:size], t.gain[k][j*size:][:size]
			for i, value := range cross {
				p.slope[i] += value * change
				for l := range i + 1 {
					p.bend[i*size+l] += value * gain[l]
					p.bend[l*size+i] = p.bend[i*size+l]
				}
			}
		}
	}
	return promise
}

func (p *Planner) addStateCost(x []float64, weight, span float64) {
	p.plant.Quadratic(p.gradient, p.hessian, x)
	for i, slope := range p.gradient {
		p.slope[i] += weight * slope
		for l, bend := range p.hessian[i*p.n : (i+1)*p.n] {
			p.bend[i*p.size+l] += weight * bend
		}
	}
	if p.plant.Spec.Discount > 0 {
		decay := p.plant.Decay(span)
		for i := range p.slope {
			p.slope[i] *= decay
		}
		for i := range p.bend {
			p.bend[i] *= decay
		}
	}
}

// linearise sets the transition of step k from one Jacobian, at the step's
// middle: three terms of the exponential series, or of a sampled system's binomial one.
func (p *Planner) linearise(t *plan, k int) {
	n, m, span, own := p.n, p.m, p.span(k), p.plant.Stepper.OwnStep
	for i := range p.x {
		p.x[i] = t.z[k][i] + (t.z[k+1][i]-t.z[k][i])*(1-own/span)/2
	}
	p.plant.Linearise(p.a, p.b, p.x, p.held(t, k))
	for i := range n {
		copy(p.term[i*(n+m):], p.a[i*n:(i+1)*n])
		copy(p.term[i*(n+m)+n:], p.b[i*m:(i+1)*m])
	}
	// A step longer than RK4's is too long for the series too, and is made of halves.
	doublings := 0
	for ; span > p.plant.SeriesStep() && span > 2*own; span /= 2 {
		doublings++
	}
	second := span * (span - own) / 2
	third := second * max(0, span-2*own) / 3
	small.Mul(p.power, p.a, p.term, n+m)
	for e, value := range p.term {
		p.series[e], p.term[e] = span*value, second*value+third*p.power[e]
	}
	small.Mul(p.power, p.a, p.term, n+m)
	for e, value := range p.power {
		p.series[e] += value
	}
	for range doublings {
		for i := range n {
			copy(p.a[i*n:(i+1)*n], p.series[i*(n+m):])
		}
		small.Mul(p.power, p.a, p.series, n+m)
		for e, value := range p.power {
			p.series[e] = 2*p.series[e] + value
		}
	}
	width := p.size + m
	for i := range n {
		row := p.transition[i*width : (i+1)*width]
		copy(row, p.series[i*(n+m):(i+1)*(n+m)])
		row[i]++
		for j := 0; j < m && p.smooth; j++ {
			row[n+j] /= 2
			row[p.size+j], p.transition[(n+j)*width+p.size+j] = row[n+j], 1
		}
	}
}

func (p *Planner) expandInputCost(t *plan, k int) {
	clear(p.pull)
	clear(p.curve)
	span, width := p.span(k), p.size+p.m
	for j, held := range p.held(t, k) {
		input, last, next := &p.plant.Spec.Inputs[j], p.n+j, p.size+j
		effort := span * input.Weight
		if !p.smooth {
			p.pull[next], p.curve[next*(width+1)] = 2*effort*held, 2*effort
			continue
		}
		stiffness := 2 * input.RateWeight / span
		rise := stiffness * (t.u[k][j] - t.z[k][last])
		p.pull[last], p.pull[next] = effort*held-rise, effort*held+rise
		p.curve[last*(width+1)], p.curve[next*(width+1)] = effort/2+stiffness, effort/2+stiffness
		p.curve[last*width+next], p.curve[next*width+last] = effort/2-stiffness, effort/2-stiffness
	}
}

// chooseInput minimises the quadratic model over u within its limits: it
// clamps the inputs that pass them, and solves again for the rest.
func (p *Planner) chooseInput(change, gain, u []float64) {
	m, size, width := p.m, p.size, p.size+p.m
	clear(p.clamped)
	for again := true; again; {
		clear(p.system)
		clear(p.solved)
		for j := range m {
			curve, solved := p.curve[(size+j)*width:][:width], p.solved[j*(1+size):][:1+size]
			if p.clamped[j] {
				p.system[j*(m+1)], solved[0] = 1, -change[j]
				continue
			}
			copy(p.system[j*m:], curve[size:])
			copy(solved[1:], curve)
			solved[0] = p.pull[size+j]
		}
		small.Solve(p.system, p.solved, 1+size)
		again = false
		for j := range m {
			solved := p.solved[j*(1+size):][:1+size]
			change[j] = -solved[0]
			for i, value := range solved[1:] {
				gain[j*size+i] = -value
			}
			if limits := p.plant.Spec.Inputs[j].Limits; !p.clamped[j] && !limits.Contains(u[j]+change[j]) {
				change[j], p.clamped[j], again = limits.Clip(u[j]+change[j])-u[j], true, m > 1
				clear(gain[j*size : (j+1)*size])
			}
		}
	}
}
