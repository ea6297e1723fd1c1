package lookahead

import "github.com/khjb/khjb/core/internal/numeric/small"

// backward is the workspace of iLQR's backward pass. w is z and then u. Each matrix has rows of one padded width.
type backward struct {
	feedforward [][]float64 // k of each step

	v, vx []float64 // Vxx, and Vx as the row after it
	f     []float64 // F = ∂z⁺/∂w
	vf    []float64 // v·F, whose last row becomes Qw
	qw    []float64
	qww   []float64

	jacobian, scratch, zero []float64
	x, a, b, lx, lxx        []float64
	quu, lower, upper       []float64
	qp                      *small.BoxQP
}

func newBackward(p *Planner) backward {
	n, m, size := p.n, p.m, p.size
	matrix := func() []float64 { return zeros((p.width + small.Lanes) * p.width) }
	b := backward{
		feedforward: rows(p.Steps, m), v: matrix(), f: matrix(), vf: matrix(), qww: matrix(),
		jacobian: matrix(), scratch: matrix(), zero: matrix(),
		x: zeros(n), a: zeros(n * n), b: zeros(n * m), lx: zeros(size), lxx: zeros(size * size),
		quu: zeros(m * m), lower: zeros(m), upper: zeros(m), qp: small.NewBoxQP(m),
	}
	b.vx, b.qw = b.v[size*p.width:][:size], b.vf[size*p.width:][:size+m]
	return b
}

// backwardPass sets the plan's gains K and the feedforward k, and returns the first-order saving −Σ kᵀQu.
// It is iLQR (Li and Todorov, 2004) with limits on the input (Tassa, Mansard and Todorov, 2014). At each step,
//
//	Qw = ℓw + FᵀVx,  Qww = ℓww + FᵀVxx·F,
//	k = argmin Quᵀk + ½kᵀQuu·k within the limits,  K = −Quu⁻¹Qux over the inputs that are free,
//	Vx = Qx + Qxu·k,  Vxx = Qxx + Qxu·K,
//
// since a free input's other terms cancel, and a clamped one has no gain. A step costs O((n + m)³) and one Jacobian.
func (p *Planner) backwardPass(t *plan) (expected float64) {
	size, width := p.size, p.width
	p.guide.Terminal(p.vx, p.lxx, t.z[p.Steps])
	for i := range size {
		copy(p.v[i*width:], p.lxx[i*size:(i+1)*size])
	}
	qux := p.qww[size*width:]
	for k := p.Steps - 1; k >= 0; k-- {
		p.addStateCost(t.z[k+1][:p.n], p.weight(k), p.span(k))
		p.linearise(t, k)
		p.transition(p.f, p.span(k), 1)
		small.Product(p.vf, p.zero, p.v, p.f, 0, size+1, size, width, width, 1)
		small.Product(p.qww, p.zero, p.f, p.vf, 0, size+p.m, size, width, 1, width)
		p.addInputCost(t, k)
		p.addConstraints(t, k)
		p.minimise(p.feedforward[k], t.gain[k], t.u[k])
		small.Product(p.v, p.qww, qux, t.gain[k], 1, size, p.m, width, 1, width)
		for i := range size {
			p.vx[i] = p.qw[i]
			for l := range i {
				p.v[l*width+i] = p.v[i*width+l] // An unstable system would magnify rounding's asymmetry.
			}
		}
		for j, change := range p.feedforward[k] {
			small.AddScaled(p.vx, change, qux[j*width:])
			expected -= change * p.qw[size+j]
		}
	}
	return expected
}

// addStateCost adds the cost of the state after a step to V, and discounts V over the step.
func (p *Planner) addStateCost(x []float64, weight, span float64) {
	n := p.n
	p.plant.Quadratic(p.lx[:n], p.lxx[:n*n], x)
	small.AddScaled(p.vx[:n], weight, p.lx)
	for i := range n {
		small.AddScaled(p.v[i*p.width:][:n], weight, p.lxx[i*n:])
	}
	if p.plant.Spec.Discount > 0 {
		decay := p.plant.Decay(span)
		for e := range p.v[:(p.size+1)*p.width] {
			p.v[e] *= decay
		}
	}
}

// addInputCost adds the input's terms of ℓw and ℓww to Q, and the damping.
func (p *Planner) addInputCost(t *plan, k int) {
	span, width := p.span(k), p.width
	for j, held := range p.held(t, k, 1) {
		input, last, next := &p.plant.Spec.Inputs[j], p.n+j, p.size+j
		effort := span * input.Weight
		if t.damping > 0 {
			p.qww[next*(width+1)] += t.damping * span * p.plant.CostScale / (p.plant.Reach[j] * p.plant.Reach[j])
		}
		if !p.smooth {
			p.qw[next] += 2 * effort * held
			p.qww[next*(width+1)] += 2 * effort
			continue
		}
		stiffness := 2 * input.RateWeight / span
		rise := stiffness * (t.u[k][j] - t.z[k][last])
		p.qw[last] += effort*held - rise
		p.qw[next] += effort*held + rise
		p.qww[last*(width+1)] += effort/2 + stiffness
		p.qww[next*(width+1)] += effort/2 + stiffness
		p.qww[last*width+next] += effort/2 - stiffness
		p.qww[next*width+last] += effort/2 - stiffness
	}
}

// minimise sets k and K from Q. Where Q is not finite, both are zero.
func (p *Planner) minimise(change, gain, u []float64) {
	m, qu, qux := p.m, p.qw[p.size:], p.qww[p.size*p.width:]
	for j := range m {
		for l := range m {
			p.quu[j*m+l] = qux[j*p.width+p.size+l]
		}
		limits := &p.plant.Spec.Inputs[j].Limits
		change[j], p.lower[j], p.upper[j] = 0, limits.Low-u[j], limits.High-u[j]
	}
	if p.Version1 && m > 1 {
		p.clampInTurn(change, qu, u)
	}
	if !p.qp.Solve(change, p.quu, qu, p.lower, p.upper) {
		clear(change)
		clear(gain)
		return
	}
	p.qp.Gain(gain, qux, p.width)
}
