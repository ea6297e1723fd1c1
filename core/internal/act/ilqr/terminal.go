package ilqr

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
)

// Regulated reports whether a goal has an LQR for paths to end in.
func Regulated(g *goal.Goal) bool {
	return slices.ContainsFunc(g.Points, func(r goal.Regulator) bool { return r.Level > 0 })
}

// Regulated reports whether paths end in LQR's region. Otherwise they look a fixed time ahead.
func (d *Dynamics) Regulated() bool { return d.regulated }

// Within reports whether z is under a share of the level at which LQR takes over.
func (d *Dynamics) Within(z []float64, share float64) bool {
	r, quadratic := d.nearest(z)
	return r != nil && quadratic < share*r.Level
}

// nearest returns the regulator with the least δᵀPδ at z, and leaves its δ in d.delta.
func (d *Dynamics) nearest(z []float64) (best *goal.Regulator, least float64) {
	for i := range d.Goal.Points {
		r := &d.Goal.Points[i]
		if !(r.Level > 0) {
			continue
		}
		r.Offset(d.delta, d.Plant.Spec, z)
		quadratic := r.CostToGo(d.delta)
		if best == nil || quadratic < least {
			best, least = r, quadratic
		}
	}
	if best != nil && len(d.Goal.Points) > 1 {
		best.Offset(d.delta, d.Plant.Spec, z)
	}
	return best, least
}

// soften returns φ(h) and φ′(h), where φ is h up to a knee L, and 2√(hL) − L beyond it.
func (d *Dynamics) soften(r *goal.Regulator, quadratic float64) (value, slope float64) {
	knee := max(r.Level, kneeLevel*d.Plant.CostScale/d.Plant.Frequency)
	if quadratic <= knee {
		return quadratic, 1
	}
	slope = math.Sqrt(knee / quadratic)
	return 2*quadratic*slope - knee, slope
}

// terminal returns the cost to go from the end of a path, where the state costs q: λᵀδ + φ(δᵀPδ) under LQR.
func (d *Dynamics) terminal(z []float64, q float64) (cost float64, arrives bool) {
	r, quadratic := d.nearest(z)
	if r == nil {
		return d.restTime() * (q - d.Goal.Rate), true
	}
	cost, _ = d.soften(r, quadratic)
	return cost + small.Dot(d.delta, r.Costate), quadratic < r.Level
}

func (d *Dynamics) restTime() float64 { return d.Plant.Discounted(restTime / d.Plant.Frequency) }

// expandTerminal sets Vx and Vxx at the end of a path. The Hessian leaves out φ″, which is negative.
func (o *Optimiser) expandTerminal(p *Path) {
	clear(o.value)
	o.expandStateCost(p, p.Steps)
	r, quadratic := o.nearest(p.Z(p.Steps))
	if r == nil {
		o.addExpanded(o.restTime())
		return
	}
	_, slope := o.soften(r, quadratic)
	for i := range o.size {
		row := r.Curvature[i*o.size:][:o.size]
		o.Vx()[i] = r.Costate[i] + 2*slope*small.Dot(o.delta, row)
		for l, value := range row {
			o.Vxx(i)[l] = 2 * slope * value
		}
	}
}

// Rest sets the input that holds the goal.
func (d *Dynamics) Rest(u []float64) {
	clear(u)
	if len(d.Goal.Points) > 0 {
		copy(u, d.Goal.Points[0].Input)
	}
	for j := range u {
		u[j] = d.limits[j].Clip(u[j])
	}
}

// Regulate sets LQR's input. The goal must have one.
func (d *Dynamics) Regulate(u, z []float64) {
	r, _ := d.nearest(z)
	r.Act(u, d.Plant.Spec, d.delta)
}

// Hold sets the input and the gain of step k to LQR's, or else to rest. LQR is made for one
// period, and may be unstable if it is held for longer; so the step takes what LQR does over its parts.
func (d *Dynamics) Hold(p *Path, k int) {
	z, u, gain := p.Z(k), p.U(k), p.K(k)
	r, _ := d.nearest(z)
	if r == nil {
		clear(gain)
		d.Rest(u)
		return
	}
	clear(u)
	copy(d.probe, z)
	for left, parts := d.Stride, min(d.Stride, holdParts); parts > 0; parts-- {
		periods := left / parts
		left -= periods
		r.Offset(d.delta, d.Plant.Spec, d.probe)
		r.Act(d.input, d.Plant.Spec, d.delta)
		for j, last := range d.probe[d.n:] { // LQR gives the change of one period.
			d.input[j] = d.limits[j].Clip(last + float64(periods)*(d.input[j]-last))
		}
		d.step(d.probe, d.probe, d.input, periods)
		small.AddScaled(u, float64(periods)/float64(d.Stride), d.input)
		d.Spent += d.Work.Forward
	}
	if d.smooth {
		copy(u, d.input)
	}
	for j := range u {
		u[j] = d.limitsAt(k, j).Clip(u[j])
	}
	for e, value := range r.Gain {
		gain[e] = -value
	}
}
