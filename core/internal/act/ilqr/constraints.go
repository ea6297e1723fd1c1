package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// To keep each constraint's slack s at zero or more, a path pays the augmented Lagrangian's max(0, λ − ρs)²/2ρ a
// second (Nocedal and Wright, section 17.4). Each step samples s at its end and, since it could cut a corner,
// where s is least within it. ρ starts low, since a stiff wall makes every step of the search short.

// sample is a constraint's slack after a part of a step.
type sample struct {
	part, slack float64
	tunnels     bool
}

// lambda returns the multipliers of step k, one for each sample.
func (p *Path) lambda(k int) []float64 { return p.multipliers[k*p.perStep : (k+1)*p.perStep] }

// sampled returns two for each constraint.
func (p *Path) sampled(k int) []sample { return p.samples[k*p.perStep : (k+1)*p.perStep] }

// sampleStep finds the slacks of step k.
func (d *Dynamics) sampleStep(p *Path, k int) {
	from, to, periods, traced := p.Z(k)[:d.n], p.Z(k + 1)[:d.n], d.periods(p, k), false
	for c := range d.Plant.Constraints {
		start, end, length := d.Plant.Slack(nil, c, from), d.Plant.Slack(nil, c, to), nearSlack
		for i, perUnit := range d.PerUnit[:d.n] {
			if d.Plant.Spec.Conditions[c].Uses(i) {
				length += math.Abs(to[i]-from[i]) * perUnit / 2
			}
		}
		within := sample{part: 0.5, slack: math.Inf(1)}
		if min(start, end) < length && d.seconds(periods) > 1.5*d.Plant.Stepper.OwnStep { // A map has no inside.
			if !traced {
				d.partWay(d.halfway, p, k, 0.5)
				traced = true
			}
			within = d.leastWithin(p, k, c)
		}
		p.sampled(k)[2*c], p.sampled(k)[2*c+1] = within, sample{part: 1, slack: end}
	}
}

// partWay sets dst to the state after a part of step k, and returns it.
func (d *Dynamics) partWay(dst []float64, p *Path, k int, part float64) []float64 {
	periods := d.periods(p, k)
	copy(dst, p.Z(k))
	d.flow(dst, d.held(p.Z(k), p.U(k), periods), part*d.seconds(periods))
	d.Spent += d.Work.Forward / 2
	return dst
}

// leastWithin finds where a slack is least within step k, on the parabola through the step's start, middle and end.
// It uses the golden section, since an obstacle may have corners.
func (d *Dynamics) leastWithin(p *Path, k, c int) sample {
	from, to := p.Z(k)[:d.n], p.Z(k + 1)[:d.n]
	at := func(part float64) sample {
		for i, middle := range d.halfway {
			d.inside[i] = from[i] + part*(to[i]-from[i]) + 2*part*(1-part)*(2*middle-from[i]-to[i])
		}
		return sample{part: part, slack: d.Plant.Slack(nil, c, d.inside)}
	}
	near, far := interiorEdge, 1-interiorEdge
	best := at(near + (far-near)/(math.Phi*math.Phi))
	for math.Abs(far-near) > partTolerance {
		if next := at(near + (far-near)/math.Phi); next.slack < best.slack {
			near, best = best.part, next
		} else {
			near, far = next.part, near
		}
	}
	best.tunnels = d.tunnels(c, from, to)
	d.Spent += d.Work.Forward / 2
	return best
}

// gradientWithin sets d.normal to the gradient of a step's least slack, which is at x. At a corner
// that is the mix of the two faces' gradients which is level along the step.
func (d *Dynamics) gradientWithin(c int, x, from, to []float64) {
	var slopes [2]float64
	for side, normal := range [2][]float64{d.normal, d.otherNormal} {
		for i := range x {
			d.halfway[i] = x[i] + float64(2*side-1)*partTolerance*(to[i]-from[i])
		}
		d.Plant.Slack(normal, c, d.halfway)
		slopes[side] = small.Dot(normal, to) - small.Dot(normal, from)
	}
	if slopes[0] < 0 && slopes[1] > 0 {
		for i, other := range d.otherNormal {
			d.normal[i] += (other - d.normal[i]) * slopes[0] / (slopes[0] - slopes[1])
		}
	}
}

// tunnels reports whether a step goes through an obstacle, or through its middle. No gradient leads back from there.
func (d *Dynamics) tunnels(c int, from, to []float64) bool {
	if d.Plant.Spec.Conditions[c].Margin == nil {
		return false
	}
	d.Plant.Slack(d.normal, c, from)
	d.Plant.Slack(d.inside, c, to)
	turn := 0.0
	for i, perUnit := range d.PerUnit[:d.n] {
		turn += d.normal[i] * d.inside[i] / (perUnit * perUnit)
	}
	return turn < 0 && d.Plant.Contact(d.inside, c, from, to, -tunnelDepth)
}

// penalty returns what step k of a path pays, under the multipliers of another or its own.
func (d *Dynamics) penalty(p, multiplied *Path, k int) (cost float64) {
	for e, lambda := range multiplied.lambda(k) {
		s := p.sampled(k)[e]
		force := max(0, lambda-multiplied.rho*s.slack)
		cost += force * force * d.seconds(d.Stride) / (2 * multiplied.rho)
		if s.tunnels {
			cost += tunnelCharge * d.Plant.CostScale / d.Plant.Frequency
		}
	}
	return cost
}

// addConstraints adds the penalty's terms of step k to Q, with the Gauss–Newton Hessian ρ·∇s∇sᵀ.
// The step must have been linearised.
func (o *Optimiser) addConstraints(qw []float64, p *Path, k int) {
	span, row := o.seconds(o.Stride), o.scratch[:o.size+o.m]
	for e, s := range p.sampled(k) {
		force, rho := p.lambda(k)[e]-p.rho*s.slack, p.rho
		switch {
		case force > 0:
		case s.part == 1 && s.slack < farSlack && !p.lifted:
			// A step that knew nothing of a constraint nearby would run far into it, and be cut short.
			force, rho = 0, min(rho, barrierWeight*o.Plant.CostScale/(s.slack*s.slack))
		default:
			continue
		}
		x, transition := p.Z(k + 1)[:o.n], o.transition
		o.Plant.Slack(o.normal, e/2, x)
		if s.part < 1 {
			x, transition = o.partWay(o.inside, p, k, s.part), o.later
			o.increment(transition, s.part*o.seconds(o.periods(p, k)))
			o.completeTransition(transition, x, o.periods(p, k))
			o.gradientWithin(e/2, x, p.Z(k), p.Z(k+1))
		}
		if p.lifted && s.part == 1 {
			force -= p.rho * small.Dot(o.normal, p.defect(k))
		}
		clear(row)
		for i, value := range o.normal {
			small.AddScaled(row, value, transition[i*o.width:])
		}
		small.AddScaled(qw[:len(row)], -span*force, row)
		for i, value := range row {
			small.AddScaled(o.action[i*o.width:][:len(row)], span*rho*value, row)
		}
		o.Spent += o.Work.Linear
	}
}

// Breach returns the most that a path uses of any constraint's clearance.
func (d *Dynamics) Breach(p *Path) (worst float64) {
	for e, s := range p.samples[:p.Steps*p.perStep] {
		c := &d.Plant.Constraints[e%p.perStep/2]
		worst = max(worst, -s.slack*c.Scale/c.Clearance)
		if s.tunnels {
			worst = max(worst, MostBreach)
		}
	}
	return worst
}

// tighten sets λ to max(0, λ − ρs), and raises ρ if the path is past a constraint.
func (d *Dynamics) tighten(p *Path, breach float64) {
	if p.perStep == 0 {
		return
	}
	for e, s := range p.samples[:p.Steps*p.perStep] {
		p.multipliers[e] = max(0, min(mostForce*d.Plant.CostScale, p.multipliers[e]-p.rho*s.slack))
	}
	if breach > max(keptShare, p.lastBreach/stiffening) {
		p.rho = min(mostRho*d.Plant.CostScale, stiffening*p.rho)
	}
	p.lastBreach = breach
	d.total(p)
}
