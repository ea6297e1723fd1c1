package ilqr

import "github.com/khjb/khjb/core/internal/numeric/small"

// linearise sets o.transition to F = ∂z⁺/∂(z, u) of step k. Each substep has one Jacobian, at its middle.
func (o *Optimiser) linearise(p *Path, k int) {
	periods := o.periods(p, k)
	span, held := o.seconds(periods), o.held(p.Z(k), p.U(k), periods)
	count, end := o.substeps(span), o.probe[:o.n]
	copy(end, p.Z(k+1))
	if p.lifted {
		small.AddScaled(end, 1, p.defect(k))
	}
	if own := o.Plant.Stepper.OwnStep; own > 0 {
		count = min(count, max(1, int(span/own+0.5)))
	}
	h := span / float64(count)
	copy(o.from, p.Z(k))
	for s := range count {
		copy(o.to, end)
		if s < count-1 {
			copy(o.to, o.from)
			o.flow(o.to, held, h)
		}
		o.differentiate(held, h)
		if s == 0 {
			o.increment(o.transition, h)
		} else {
			// (I + D₂)(I + D₁) − I = D₁ + D₂ + D₂D₁
			o.increment(o.later, h)
			o.mulAdd(o.scratch, 1, o.later, o.later, o.transition, o.n, o.n)
			for e, value := range o.scratch[:o.n*o.width] {
				o.transition[e] += value
			}
		}
		o.from, o.to = o.to, o.from
	}
	o.completeTransition(o.transition, end, periods)
}

// differentiate sets o.jacobian to [A B] at the middle of a substep.
func (o *Optimiser) differentiate(u []float64, h float64) {
	n, m, part := o.n, o.m, max(0, 1-o.Plant.Stepper.OwnStep/h)/2
	for i, from := range o.from {
		o.middle[i] = from + (o.to[i]-from)*part
	}
	o.Plant.Linearise(o.a, o.b, o.middle, u)
	for i := range n {
		row := o.jacobian[i*o.width:]
		copy(row, o.a[i*n:(i+1)*n])
		copy(row[o.size:], o.b[i*m:(i+1)*m])
	}
}

// increment sets dst to D = F − I over a time h:
//
//	D = (h + h²/2·A + h³/6·A² + h⁴/24·A³)·[A B].
//
// A system that is a map of its own step has the binomial series in place of the exponential's.
func (o *Optimiser) increment(dst []float64, h float64) {
	n, own := o.n, o.Plant.Stepper.OwnStep
	doublings := 0
	for ; o.Plant.Stiff() && h > o.Plant.SeriesStep(); h /= 2 {
		doublings++
	}
	second := h * max(0, h-own) / 2
	third := second * max(0, h-2*own) / 3
	fourth := third * max(0, h-3*own) / 4
	o.scale(o.scratch, fourth, o.jacobian, n)
	o.mulAdd(dst, third, o.jacobian, o.jacobian, o.scratch, n, n)
	o.mulAdd(o.scratch, second, o.jacobian, o.jacobian, dst, n, n)
	o.mulAdd(dst, h, o.jacobian, o.jacobian, o.scratch, n, n)
	for range doublings { // (I + D)² − I = 2D + D²
		o.mulAdd(o.scratch, 2, dst, dst, dst, n, n)
		copy(dst[:n*o.width], o.scratch)
	}
}

// completeTransition adds the identity, the ramp from the last input, and the stops of states that saturate.
func (o *Optimiser) completeTransition(transition, end []float64, periods int) {
	for i := range o.n {
		row, state := transition[i*o.width:][:o.width], &o.Plant.Spec.States[i]
		row[i]++
		if state.Saturates && (end[i] <= state.Range.Low || end[i] >= state.Range.High) {
			clear(row)
		}
		for j := range o.size - o.n {
			effect := row[o.size+j]
			row[o.n+j], row[o.size+j] = effect*(1-rampShare(periods)), effect*rampShare(periods)
		}
	}
	for j := range o.size - o.n {
		row := transition[(o.n+j)*o.width:][:o.width]
		clear(row)
		row[o.size+j] = 1
	}
}
