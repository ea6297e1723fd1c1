package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// newton is the workspace of a step of multiple shooting. Step k of a lifted path
// has the defect d = f(z, u) − z⁺, and the linear model gives Δz⁺ = F·(Δz, Δu) + d.
type newton struct {
	// transitions and values hold F of each step, and V at its end.
	transitions, values []float64
	dz, du, costates    []float64
	defects             []float64 // of the trial
	startCostate        []float64
	longest             float64 // of dz, in halves of the ranges
	// merit is that of the trial so far, and toBeat that of the path.
	merit, toBeat float64
	// rate is the path's mean cost a second, which sets the scale of the barrier and of the charge for defects.
	rate float64
}

func newNewton(d *Dynamics, width int) newton {
	return newton{
		transitions: zeros(d.Steps * d.size * width), values: zeros(d.Steps * (d.size + 1) * width),
		dz: zeros((d.Steps + 1) * d.size), du: zeros(d.Steps * d.m), costates: zeros(d.Steps * d.size),
		defects: zeros(d.Steps * d.size), startCostate: zeros(d.size),
	}
}

func (p *Path) defect(k int) []float64 { return p.defects[k*p.size : (k+1)*p.size] }

// Lift finds the cost of a path whose steps need not join up, and lets its states move freely.
func (d *Dynamics) Lift(p *Path) {
	p.lifted = true
	for k := range p.Steps {
		d.liftStep(p, k)
	}
	d.Spent += p.Steps * d.Work.Forward
	d.total(p)
}

func (d *Dynamics) liftStep(p *Path, k int) {
	d.enter(p, k)
	d.measureDefect(p.defect(k), p, k)
}

func (d *Dynamics) measureDefect(defect []float64, p *Path, k int) {
	d.step(defect, p.Z(k), p.U(k), d.periods(p, k))
	small.AddScaled(defect, -1, p.Z(k+1))
}

func (o *Optimiser) transitionAt(k int) []float64 {
	return o.transitions[k*o.size*o.width : (k+1)*o.size*o.width]
}

func (o *Optimiser) valueAt(k int) []float64 {
	return o.values[k*(o.size+1)*o.width : (k+1)*(o.size+1)*o.width]
}

// project runs the linear model forward, which gives the step and its multipliers λ = Vx + Vxx·Δz.
// It returns the step's length.
func (o *Optimiser) project() float64 {
	s, size := o.search, o.size
	p, longest, weight := s.Path, 0.0, 1.0
	copy(o.dz, s.gap)
	for i := range size {
		o.startCostate[i] = o.Vx()[i] + small.Dot(s.gap, o.Vxx(i))
	}
	o.toBeat = p.Cost + o.defectMerit(s.gap, o.startCostate)
	for k := range p.Steps {
		dz, du, next := o.dz[k*size:][:size], o.du[k*o.m:][:o.m], o.dz[(k+1)*size:][:size]
		for j := range du {
			du[j] = o.feedforward[k*o.m+j] + small.Dot(dz, p.K(k)[j*size:])
		}
		transition, value, costate := o.transitionAt(k), o.valueAt(k), o.costates[k*size:][:size]
		for i, defect := range p.defect(k) {
			next[i] = defect + small.Dot(dz, transition[i*o.width:]) + small.Dot(du, transition[i*o.width+size:])
			longest = max(longest, math.Abs(next[i])*o.PerUnit[i])
		}
		for i := range costate {
			costate[i] = value[size*o.width+i] + small.Dot(next, value[i*o.width:])
		}
		o.toBeat += weight * (o.defectMerit(p.defect(k), costate) + o.barrier(p, k))
		weight *= o.decay(o.periods(p, k))
	}
	o.Spent += p.Steps * o.Work.Linear
	o.longest = longest
	return longest
}

// beginNewton starts a line search on the augmented Lagrangian J + Σ λᵀd + ρ|d|², on which the step always descends.
func (o *Optimiser) beginNewton() { o.beginShooting(min(o.search.alpha, longestStep/o.longest)) }

// defectMerit returns λᵀd + ρ|d|². ρ charges for a defect as for a force that the system does not have.
func (o *Optimiser) defectMerit(defect, costate []float64) float64 {
	var squares float64
	for i, value := range defect {
		squares += value * value * o.PerUnit[i] * o.PerUnit[i]
	}
	frequency := o.Plant.Frequency
	return small.Dot(defect, costate) + defectCharge*o.rate*squares/(o.seconds(o.Stride)*frequency*frequency)
}

func (o *Optimiser) beginShooting(alpha float64) {
	o.beginTrial(shooting, alpha)
	for i, value := range o.search.gap {
		o.delta[i] = (1 - alpha) * value
	}
	o.merit = o.defectMerit(o.delta, o.startCostate)
}

// shoot moves step k of the trial by α of the Newton step, and measures its defect.
func (o *Optimiser) shoot(p *Path, k int) {
	next, defect := o.trial.Z(k+1), o.defects[k*o.size:][:o.size]
	copy(next, p.Z(k+1))
	small.AddScaled(next, o.alpha, o.dz[(k+1)*o.size:])
	for j, u := range p.U(k) {
		o.trial.U(k)[j] = o.stayInside(k, j, u, o.alpha*o.du[k*o.m+j])
		o.trial.excess[k*o.m+j] = 0
	}
	o.measureDefect(defect, o.trial, k)
	o.merit += o.weight * (o.defectMerit(defect, o.costates[k*o.size:]) + o.barrier(o.trial, k))
	o.charge(p, k)
}

func (o *Optimiser) endShooting() {
	p := o.search.Path
	o.finish(o.trial, o.running, o.weight)
	switch {
	case o.trial.Cost+o.merit < o.toBeat:
		p.defects, o.defects = o.defects, p.defects
		o.updateDuals(p)
		o.accept()
	case o.trials < Trials:
		o.beginShooting(o.alpha * shrink)
	default:
		o.reject()
	}
}
