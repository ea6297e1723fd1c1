package ilqr

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
)

// A Tail is a policy that takes over at the end of a path, wherever that is.
type Tail interface {
	// CostToGo returns its value at z, above the goal's. Unless gradient
	// is nil, it fills in that and a positive semidefinite Hessian.
	CostToGo(gradient, hessian, z []float64) float64
	// Propose sets its input, to be held for a span of time.
	Propose(u, z []float64, span float64)
}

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
func (d *Dynamics) nearest(z []float64) (*goal.Regulator, float64) {
	return d.Goal.Nearest(d.delta, d.Plant.Spec, z)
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
	if d.Tail != nil {
		return d.Tail.CostToGo(nil, nil, z), true
	}
	r, quadratic := d.nearest(z)
	if r == nil {
		return d.restTime() * (q - d.Goal.Rate), true
	}
	softened, _ := d.soften(r, quadratic)
	return r.CostToGo(d.delta) + softened - quadratic, quadratic < r.Level
}

func (d *Dynamics) restTime() float64 {
	return d.Plant.Discounted(max(d.Stay, restTime/d.Plant.Frequency))
}

// expandTerminal sets Vx and Vxx at the end of a path. The Hessian leaves out φ″, which is negative.
func (o *Optimiser) expandTerminal(p *Path) {
	clear(o.value)
	o.expandStateCost(p.Z(p.Steps))
	hessian := o.scratch[:o.size*o.size]
	switch r, quadratic := o.nearest(p.Z(p.Steps)); {
	case o.Tail != nil:
		o.Tail.CostToGo(o.Vx(), hessian, p.Z(p.Steps))
	case r != nil:
		_, slope := o.soften(r, quadratic)
		r.Expand(o.Vx(), hessian, o.delta, slope)
	default:
		o.addExpanded(o.restTime())
		return
	}
	for i := range o.size {
		copy(o.Vxx(i), hessian[i*o.size:])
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

// Hold sets the input and the gain of step k to LQR's, or else to rest. LQR is made for one
// period, and may be unstable if it is held for longer; so the step takes what LQR does over its parts.
func (d *Dynamics) Hold(p *Path, k int) {
	z, u, gain := p.Z(k), p.U(k), p.K(k)
	r, _ := d.nearest(z)
	if r == nil || d.Tail != nil {
		clear(gain)
		d.Rest(u)
		if d.Tail != nil {
			d.Tail.Propose(u, z, d.seconds(d.Stride))
		}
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
