package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/small"
)

// Path is a trajectory of the model, with the feedback gains about it. Its angles wind, and are never wrapped.
// z is the state and then, if changes of input are charged for, the last input.
type Path struct {
	Steps int
	// Elapsed periods of the first step are gone: steps keep their place in time as a run goes on.
	Elapsed int
	// Cost is what the path costs above staying at the goal, with its penalties and its terminal cost.
	Cost float64
	// Arrives says that it ends where LQR takes over, or that there is no LQR.
	Arrives bool

	size, m       int
	z, u, q, gain []float64 // q is the state's cost at each z
}

// Z returns the start of step k, or the end if k is Steps.
func (p *Path) Z(k int) []float64 { return p.z[k*p.size : (k+1)*p.size] }

// U returns the input of step k: the value that is held, or at which its ramp ends.
func (p *Path) U(k int) []float64 { return p.u[k*p.m : (k+1)*p.m] }

// K returns the gain of step k, a row for each input.
func (p *Path) K(k int) []float64 { return p.gain[k*p.m*p.size : (k+1)*p.m*p.size] }

// Set makes p a copy of another path of the same optimiser's shape.
func (p *Path) Set(from *Path) {
	p.Steps, p.Elapsed, p.Cost, p.Arrives = from.Steps, from.Elapsed, from.Cost, from.Arrives
	copy(p.z, from.z[:(p.Steps+1)*p.size])
	copy(p.q, from.q[:p.Steps+1])
	copy(p.u, from.u[:p.Steps*p.m])
	copy(p.gain, from.gain[:p.Steps*p.m*p.size])
}

// NewPath returns an empty path with room for the grid's steps.
func (d *Dynamics) NewPath() *Path {
	return &Path{
		Cost: math.Inf(1), size: d.size, m: d.m, z: zeros((d.Steps + 1) * d.size), u: zeros(d.Steps * d.m),
		q: zeros(d.Steps + 1), gain: zeros(d.Steps * d.m * d.size),
	}
}

// Shoot fills in a path from its first state and its inputs.
func (d *Dynamics) Shoot(p *Path) {
	for k := range p.Steps {
		d.step(p.Z(k+1), p.Z(k), p.U(k), d.periods(p, k))
	}
	d.Price(p)
}

// Price sets the cost of a path whose states and inputs have been filled in. It has no gains yet.
func (d *Dynamics) Price(p *Path) {
	for k := range p.Steps + 1 {
		p.q[k] = d.Plant.Cost(p.Z(k)[:d.n])
	}
	clear(p.gain[:p.Steps*d.m*d.size])
	d.total(p)
}

func (d *Dynamics) total(p *Path) {
	cost, weight := 0.0, 1.0
	for k := range p.Steps {
		cost += weight * d.stageCost(p, k)
		weight *= d.decay(d.periods(p, k))
	}
	d.finish(p, cost, weight)
}

// finish adds the terminal cost, with its discount, to the running cost.
func (d *Dynamics) finish(p *Path, running, weight float64) {
	terminal, arrives := d.terminal(p.Z(p.Steps), p.q[p.Steps])
	p.Cost, p.Arrives = running+weight*terminal, arrives
	if math.IsNaN(p.Cost) {
		p.Cost, p.Arrives = math.Inf(1), false
	}
}

// Input sets the input for the first period of a path, with feedback on z's offset from its start.
func (d *Dynamics) Input(u []float64, p *Path, z []float64) {
	d.Offset(d.delta, z, p.Z(0))
	for j := range u {
		u[j] = d.limits[j].Clip(p.u[j] + small.Dot(d.delta, p.gain[j*d.size:]))
		if d.smooth {
			u[j] = d.limits[j].Clip(z[d.n+j] + (u[j]-z[d.n+j])/float64(d.periods(p, 0)))
		}
	}
}

// Advance moves the start of a path on by some periods, along itself.
func (d *Dynamics) Advance(p *Path, periods int) {
	for range periods {
		if d.periods(p, 0) > 1 {
			d.Input(d.input, p, p.Z(0))
			d.step(p.Z(0), p.Z(0), d.input, 1)
			p.Elapsed++
			continue
		}
		if p.Steps == 1 {
			d.extend(p, 1)
		}
		copy(p.z, p.z[d.size:(p.Steps+1)*d.size])
		copy(p.q, p.q[1:p.Steps+1])
		copy(p.u, p.u[d.m:p.Steps*d.m])
		copy(p.gain, p.gain[d.m*d.size:p.Steps*d.m*d.size])
		p.Steps, p.Elapsed = p.Steps-1, 0
	}
	p.q[0] = d.Plant.Cost(p.z[:d.n])
	if !d.Regulated() {
		d.extend(p, d.Steps-p.Steps)
	}
	d.total(p)
}

// Fit cuts a path where it has come well into LQR's region, or lengthens one that ends short of it.
// Without LQR, every path has all the grid's steps, so that their costs compare.
func (d *Dynamics) Fit(p *Path) {
	before := p.Steps
	switch {
	case !d.Regulated():
		d.extend(p, d.Steps-p.Steps)
	case p.Arrives:
		for p.Steps > 1 && d.Within(p.Z(p.Steps-1), trimShare) {
			p.Steps--
		}
	case !d.cut(p):
		d.extend(p, min(d.Steps-p.Steps, 1+int(extendShare*float64(p.Steps))))
	}
	if p.Steps != before {
		d.total(p)
	}
}

// cut ends a path where it first passes through LQR's region, and reports whether it does.
func (d *Dynamics) cut(p *Path) bool {
	for k := 1; k < p.Steps; k++ {
		if d.Within(p.Z(k), trimShare) {
			p.Steps = k
			d.total(p)
			return true
		}
	}
	return false
}

// extend adds steps under LQR, or else under the goal's input.
func (d *Dynamics) extend(p *Path, steps int) {
	for range steps {
		k := p.Steps
		p.Steps++
		d.hold(p.U(k), p.K(k), p.Z(k))
		d.step(p.Z(k+1), p.Z(k), p.U(k), d.Stride)
		p.q[k+1] = d.Plant.Cost(p.Z(k + 1)[:d.n])
	}
}

func zeros(count int) []float64 { return make([]float64, count) }
