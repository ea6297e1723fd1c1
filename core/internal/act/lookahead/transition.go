package lookahead

import "github.com/khjb/khjb/core/internal/numeric/small"

// linearise sets jacobian to J = [A B], at the middle of step k.
func (p *Planner) linearise(t *plan, k int) {
	n, m, from, to := p.n, p.m, t.z[k], t.z[k+1]
	middle := (1 - p.plant.Stepper.OwnStep/p.span(k)) / 2
	for i := range p.x {
		p.x[i] = from[i] + (to[i]-from[i])*middle
	}
	p.plant.Linearise(p.a, p.b, p.x, p.held(t, k, 1))
	for i := range n {
		row := p.jacobian[i*p.width:][:p.width]
		copy(row, p.a[i*n:][:n])
		copy(row[p.size:], p.b[i*m:][:m])
	}
}

// transition sets dst to F = ∂z⁺/∂w over the first part of a step, which lasts h:
//
//	F = I + (h + h²/2·A + h³/6·A²)·J.
//
// A system that is a map of its own step has the binomial series in place of the exponential's.
func (p *Planner) transition(dst []float64, h, part float64) {
	n, width, own := p.n, p.width, p.plant.Stepper.OwnStep
	// A step longer than RK4's is too long for the series too, and is made of halves.
	doublings := 0
	for ; h > p.plant.SeriesStep() && h > 2*own; h /= 2 {
		doublings++
	}
	second := h * max(0, h-own) / 2
	third := second * max(0, h-2*own) / 3
	for e, value := range p.jacobian[:n*width] {
		dst[e] = third * value
	}
	small.Product(p.scratch, p.jacobian, p.jacobian, dst, second, n, n, width, width, 1)
	small.Product(dst, p.jacobian, p.jacobian, p.scratch, h, n, n, width, width, 1)
	for range doublings {
		small.Product(p.scratch, dst, dst, dst, 2, n, n, width, width, 1) // (I + D)² − I = 2D + D²
		copy(dst, p.scratch[:n*width])
	}
	for i := range n {
		row := dst[i*width:][:width]
		row[i]++
		for j := range p.size - n {
			effect := row[p.size+j]
			row[n+j], row[p.size+j] = effect*(1-part/2), effect*part/2
		}
	}
	for j := range p.size - n {
		dst[(n+j)*width+p.size+j] = 1
	}
}
