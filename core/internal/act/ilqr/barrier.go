package ilqr

import "math"

// The inputs of a lifted path stay inside their limits by a barrier, −μ·log s a second for each slack s. Clamping
// would fix the inputs that are at a limit for a whole step, when a long step changes which those are.
// Its curvature is the primal-dual one, ν/s (Nocedal and Wright, section 19.3). A path stores ν/μ.

func (p *Path) dual(k, j int) []float64 { return p.duals[2*(k*p.m+j):][:2] }

// slacks returns the distances of an input from its two limits, which may be infinite.
func (d *Dynamics) slacks(k, j int, u float64) [2]float64 {
	limits := d.limitsAt(k, j)
	return [2]float64{u - limits.Low, limits.High - u}
}

// enter moves the inputs of step k off their limits, and centres their duals.
func (d *Dynamics) enter(p *Path, k int) {
	for j, u := range p.U(k) {
		limits := d.limitsAt(k, j)
		margin := entryMargin * min(limits.Width(), 2*d.Plant.Reach[j])
		p.U(k)[j] = max(limits.Low+margin, min(limits.High-margin, u))
		for side, slack := range d.slacks(k, j, p.U(k)[j]) {
			p.dual(k, j)[side] = 1 / slack
		}
	}
}

func (o *Optimiser) mu(periods int) float64 {
	return barrierShare * o.rate * o.seconds(periods)
}

func (o *Optimiser) barrier(p *Path, k int) float64 {
	product := 1.0
	for j, u := range p.U(k) {
		for _, slack := range o.slacks(k, j, u) {
			if !math.IsInf(slack, 0) {
				product *= slack
			}
		}
	}
	return -o.mu(o.periods(p, k)) * math.Log(product)
}

// addBarrier adds the barrier's terms to Qu and Quu.
func (o *Optimiser) addBarrier(qu []float64, p *Path, k int) {
	mu := o.mu(o.periods(p, k))
	for j, u := range p.U(k) {
		slacks, dual := o.slacks(k, j, u), p.dual(k, j)
		qu[j] += mu * (1/slacks[1] - 1/slacks[0])
		o.action[(o.size+j)*(o.width+1)] += mu * (dual[0]/slacks[0] + dual[1]/slacks[1])
	}
}

// stayInside returns u + change, but keeps a share of each slack. What it cuts off shows as a defect.
func (d *Dynamics) stayInside(k, j int, u, change float64) float64 {
	slacks := d.slacks(k, j, u)
	return u + max(-toBoundary*slacks[0], min(toBoundary*slacks[1], change))
}

// updateDuals takes α of Newton's step on νs = μ, and keeps each ν near μ/s at the trial.
func (o *Optimiser) updateDuals(p *Path) {
	for e, u := range p.u[:p.Steps*o.m] {
		before, after := o.slacks(e/o.m, e%o.m, u), o.slacks(e/o.m, e%o.m, o.trial.u[e])
		for side, change := range [2]float64{o.du[e], -o.du[e]} {
			dual := &p.duals[2*e+side]
			*dual += o.alpha * ((1-*dual*change)/before[side] - *dual)
			*dual = max(1/(dualSpread*after[side]), min(dualSpread/after[side], *dual))
		}
	}
}
