package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// backward is the workspace of the backward pass. w is z and then u. Each matrix has rows of one padded width.
type backward struct {
	square
	value      []float64 // Vxx, and Vx as the row after it
	action     []float64 // Qww
	valueF     []float64 // value·F; its last row becomes Qw
	transition []float64 // F
	policy     []float64 // K, a row for each input

	jacobian, later, scratch []float64
	a, b, qx, qxx            []float64
	from, to, middle         []float64
	quu, lower, upper, qux   []float64
	qp                       *small.BoxQP

	feedforward []float64 // k of each step
	// A step of length α changes the cost by α·linear + α²·quadratic, if the start stays where it is.
	linear, quadratic float64
	// Closing the gaps changes it by the sum of Vxᵀd, and of ½dᵀVxx·d.
	gapLinear, gapQuadratic float64
}

func newBackward(d *Dynamics) backward {
	n, m := d.n, d.m
	s := newSquare(d.size + m)
	return backward{
		square: s, value: s.matrix(), action: s.matrix(), valueF: s.matrix(), transition: s.matrix(),
		policy: s.matrix(), jacobian: s.matrix(), later: s.matrix(), scratch: s.matrix(),
		a: zeros(n * n), b: zeros(n * m), qx: zeros(n), qxx: zeros(n * n),
		from: zeros(n), to: zeros(n), middle: zeros(n),
		quu: zeros(m * m), lower: zeros(m), upper: zeros(m), qux: zeros(m * d.size), qp: small.NewBoxQP(m),
		feedforward: zeros(d.Steps * m),
	}
}

// Vx returns the gradient of the cost to go, at the step that the backward pass has come to.
func (o *Optimiser) Vx() []float64 { return o.value[o.size*o.width:][:o.size] }

// Vxx returns row i of its Gauss–Newton Hessian.
func (o *Optimiser) Vxx(i int) []float64 { return o.value[i*o.width:][:o.size] }

// Expand makes a backward pass over a path, which sets its gains. It calls visit, if that
// is not nil, at each step from the last to the first, with the cost to go; Vx and Vxx are valid there.
func (o *Optimiser) Expand(p *Path, visit func(k int, value float64)) {
	o.damping = 0
	o.beginBackward(p)
	value, _ := o.terminal(p.Z(p.Steps), p.q[p.Steps])
	for k := p.Steps - 1; k >= 0; k-- {
		o.stepBack(p, k)
		if visit != nil {
			value = o.stageCost(p, k) + o.decay(o.periods(p, k))*value
			visit(k, value)
		}
	}
}

func (o *Optimiser) beginBackward(p *Path) {
	o.linear, o.quadratic, o.gapLinear, o.gapQuadratic = 0, 0, 0, 0
	if p.lifted {
		o.rate = 0
		for k := range p.Steps {
			o.rate += math.Abs(o.stageCost(p, k)) / (float64(p.Steps) * o.seconds(o.Stride))
		}
	}
	o.expandTerminal(p)
}

// stepBack takes V from the end of step k to its start (Li and Todorov, 2004; Tassa, Mansard and Todorov, 2014):
//
//	Qw = ℓw + FᵀVx,  Qww = ℓww + FᵀVxx·F
//	k = argmin Quᵀk + ½kᵀQuu·k within the limits,  K = −Quu⁻¹Qux over the inputs that are free
//	Vx = Qx + Qxu·k,  Vxx = Qxx + Qxu·K
//
// It costs O((n + m)³), and one Jacobian for each substep.
func (o *Optimiser) stepBack(p *Path, k int) {
	size, width, periods := o.size, o.width, o.periods(p, k)
	start, end := o.shares(periods)
	o.addExpanded(end)
	if decay := o.decay(periods); decay != 1 {
		o.linear, o.quadratic = decay*o.linear, decay*o.quadratic
		o.gapLinear, o.gapQuadratic = decay*o.gapLinear, decay*o.gapQuadratic
		for e := range o.value[:(size+1)*width] {
			o.value[e] *= decay
		}
	}
	o.linearise(p, k)
	if p.lifted {
		copy(o.transitionAt(k), o.transition)
		copy(o.valueAt(k), o.value)
		o.crossGap(p.defect(k))
		small.AddScaled(o.Vx(), 1, o.delta)
	}
	o.mulAdd(o.valueF, 0, o.jacobian, o.value, o.transition, size+1, size)
	o.mulAddT(o.action, 0, o.jacobian, o.transition, o.valueF, size+o.m, size)
	qw := o.valueF[size*width:][:width]
	o.addInputCost(qw, p.Z(k), p.U(k), periods)
	o.addConstraints(qw, p, k)

	change, gain := o.feedforward[k*o.m:][:o.m], p.K(k)
	for j, u := range p.U(k) {
		o.lower[j], o.upper[j] = o.limitsAt(k, j).Low-u, o.limitsAt(k, j).High-u
		if p.lifted {
			o.lower[j], o.upper[j] = math.Inf(-1), math.Inf(1)
		}
	}
	if p.lifted {
		o.addBarrier(qw[size:], p, k)
	}
	o.minimise(change, gain, qw[size:size+o.m])
	o.mulAddT(o.value, 1, o.action, o.action[size*width:], o.policy, size, o.m)
	vx := o.Vx()
	copy(vx, qw)
	for j, value := range change {
		small.AddScaled(vx, value, o.qux[j*size:])
	}
	for i := 1; i < size; i++ {
		for l := range i {
			o.value[i*width+l] = o.value[l*width+i]
		}
	}
	o.release(change, p.excess[k*o.m:][:o.m], gain, qw[size:size+o.m])
	o.expandStateCost(p.Z(k))
	o.addExpanded(start)
}

// crossGap adds a gap's effect on the cost, and leaves Vxx·gap in o.delta.
func (o *Optimiser) crossGap(gap []float64) {
	for i := range gap {
		o.delta[i] = small.Dot(gap, o.Vxx(i))
	}
	o.gapLinear += small.Dot(gap, o.Vx())
	o.gapQuadratic += small.Dot(gap, o.delta) / 2
}

// expandStateCost sets qx and qxx to the gradient and the Hessian of stateCost.
func (o *Optimiser) expandStateCost(z []float64) {
	o.Plant.Quadratic(o.qx, o.qxx, z[:o.n])
	for i, drag := range o.Drag {
		o.qx[i] += 2 * drag * (z[i] - o.Goal.Centre()[i])
		o.qxx[i*(o.n+1)] += 2 * drag
	}
}

// addExpanded adds the state's cost, as last expanded, to V.
func (o *Optimiser) addExpanded(seconds float64) {
	if seconds == 0 {
		return
	}
	small.AddScaled(o.Vx()[:o.n], seconds, o.qx)
	for i := range o.n {
		small.AddScaled(o.value[i*o.width:][:o.n], seconds, o.qxx[i*o.n:])
	}
}

// addInputCost adds the input's terms of ℓw and ℓww, and the damping.
func (o *Optimiser) addInputCost(qw, z, u []float64, periods int) {
	span, width := o.seconds(periods), o.width
	for j, held := range o.held(z, u, periods) {
		input, last, next, reach := &o.Plant.Spec.Inputs[j], o.n+j, o.size+j, o.Plant.Reach[j]
		effort := 2 * span * input.Weight
		o.action[next*(width+1)] += o.damping * span * o.Plant.CostScale / (reach * reach)
		if !o.smooth {
			qw[next] += effort * held
			o.action[next*(width+1)] += effort
			continue
		}
		share, stiffness := rampShare(periods), 2*input.RateWeight/span
		rise, cross := stiffness*(u[j]-z[last]), effort*share*(1-share)-stiffness
		qw[last] += effort*held*(1-share) - rise
		qw[next] += effort*held*share + rise
		o.action[last*(width+1)] += effort*(1-share)*(1-share) + stiffness
		o.action[next*(width+1)] += effort*share*share + stiffness
		o.action[last*width+next] += cross
		o.action[next*width+last] += cross
	}
}

// minimise sets k and K, and adds the step's share of the predicted saving.
func (o *Optimiser) minimise(change, gain, qu []float64) {
	m, size := o.m, o.size
	for j := range m {
		row := o.action[(size+j)*o.width:]
		copy(o.qux[j*size:], row[:size])
		copy(o.quu[j*m:], row[size:size+m])
	}
	clear(change)
	if o.qp.Solve(change, o.quu, qu, o.lower, o.upper) {
		o.qp.Gain(gain, o.qux, size)
	} else {
		clear(change)
		clear(gain)
	}
	for j, value := range change {
		copy(o.policy[j*o.width:], gain[j*size:(j+1)*size])
		o.linear += value * qu[j]
		o.quadratic += value * small.Dot(change, o.quu[j*m:]) / 2
	}
}

// release gives an input that rests on a limit the k and K that it would have if it were free. A rollout clips
// it, so it leaves the limit just when the state has moved far enough for that to pay. With K = 0 it never could.
// That k is also its excess.
func (o *Optimiser) release(change, excess, gain, qu []float64) {
	m, size := o.m, o.size
	clear(excess)
	for j, clamped := range o.qp.Clamped {
		curvature := o.quu[j*(m+1)]
		if !clamped || change[j] != 0 || !(curvature > 0) {
			continue
		}
		row := gain[j*size : (j+1)*size]
		excess[j] = -(qu[j] + small.Dot(change, o.quu[j*m:])) / curvature
		small.AddScaled(row, -1/curvature, o.qux[j*size:])
		for l := range m {
			if !o.qp.Clamped[l] {
				small.AddScaled(row, -o.quu[j*m+l]/curvature, gain[l*size:])
			}
		}
	}
	small.AddScaled(change, 1, excess)
}
