package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// To keep each constraint's slack s at zero or more, each state of a path pays the augmented Lagrangian's
// max(0, λ − ρs)²/2ρ (Nocedal and Wright, section 17.4). ρ starts low, since a stiff wall makes every step short.

func (p *Path) lambda(k int) []float64 { return p.multipliers[k*p.constraints : (k+1)*p.constraints] }

// stateCost returns q with its penalties at z, under the multipliers of step k.
func (d *Dynamics) stateCost(z []float64, p *Path, k int) float64 {
	cost := d.Plant.Cost(z[:d.n])
	for i, drag := range d.Drag {
		offset := z[i] - d.Goal.Centre()[i]
		cost += drag * offset * offset
	}
	for c, lambda := range p.lambda(k) {
		force := max(0, lambda-p.rho*d.Plant.Slack(nil, c, z[:d.n]))
		cost += force * force / (2 * p.rho)
	}
	return cost
}

// expandStateCost sets qx and qxx to the gradient and the Gauss–Newton Hessian of stateCost at step k.
func (o *Optimiser) expandStateCost(p *Path, k int) {
	x, normal := p.Z(k)[:o.n], o.middle
	o.Plant.Quadratic(o.qx, o.qxx, x)
	for i, drag := range o.Drag {
		o.qx[i] += 2 * drag * (x[i] - o.Goal.Centre()[i])
		o.qxx[i*(o.n+1)] += 2 * drag
	}
	for c, lambda := range p.lambda(k) {
		if lambda == 0 && o.Plant.Slack(nil, c, x) >= 0 {
			continue
		}
		force := max(0, lambda-p.rho*o.Plant.Slack(normal, c, x))
		small.AddScaled(o.qx, -force, normal)
		for i, value := range normal {
			small.AddScaled(o.qxx[i*o.n:(i+1)*o.n], p.rho*value, normal)
		}
	}
}

// eachSlack visits the slack of each constraint at each state after the first, which is given.
// It takes off what the slack dips by within the steps on either side.
func (d *Dynamics) eachSlack(p *Path, visit func(k, c int, slack float64)) {
	for c := range p.constraints {
		here := d.Plant.Slack(nil, c, p.Z(1)[:d.n])
		before := d.dip(p, 0, c, d.Plant.Slack(nil, c, p.Z(0)[:d.n]), here)
		for k := 1; k <= p.Steps; k++ {
			next, after := 0.0, 0.0
			if k < p.Steps {
				next = d.Plant.Slack(nil, c, p.Z(k + 1)[:d.n])
				after = d.dip(p, k, c, here, next)
			}
			visit(k, c, here-max(before, after))
			before, here = after, next
		}
	}
}

// dip returns how far a slack falls within step k below the lower of its ends, by the parabola through its middle.
func (d *Dynamics) dip(p *Path, k, c int, start, end float64) float64 {
	periods, middle := d.periods(p, k), d.probe[:d.n]
	if periods == 1 || min(start, end) > nearSlack {
		return 0
	}
	copy(middle, p.Z(k))
	d.flow(middle, d.held(p.Z(k), p.U(k), periods), float64(periods)*d.Plant.Spec.Period/2)
	d.Spent += d.Work.Forward
	sag := (start+end)/2 - d.Plant.Slack(nil, c, middle)
	if excess := 4*sag - math.Abs(end-start); excess > 0 {
		return excess * excess / (16 * sag)
	}
	return 0
}

// breach returns the most that a path uses of any constraint's clearance.
func (d *Dynamics) breach(p *Path) (worst float64) {
	d.eachSlack(p, func(_, c int, slack float64) {
		worst = max(worst, -slack*d.Plant.Constraints[c].Scale/d.Plant.Constraints[c].Clearance)
	})
	return worst
}

// tighten sets λ to max(0, λ − ρs), and raises ρ if the path is past a constraint.
func (d *Dynamics) tighten(p *Path, breach float64) {
	if p.constraints == 0 {
		return
	}
	d.eachSlack(p, func(k, c int, slack float64) {
		p.lambda(k)[c] = max(0, min(mostForce*d.Plant.CostScale, p.lambda(k)[c]-p.rho*slack))
	})
	if breach > max(keptShare, p.lastBreach/stiffening) {
		p.rho = min(mostRho*d.Plant.CostScale, stiffening*p.rho)
	}
	p.lastBreach = breach
	d.evaluateCost(p)
}
