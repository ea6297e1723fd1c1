package lookahead

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// lagrangian keeps each slack g at zero or more, by the method of multipliers (Rockafellar, 1973). A plan's merit is
//
//	cost + Σ step·(max(0, λ − ρg)² − λ²) / 2ρ,
//
// and after each iLQR step λ ← max(0, λ − ρg). The multipliers λ keep their place in time, so they
// converge over the re-plans in which their step draws near. All plans share them, so that merits compare.
type lagrangian struct {
	multipliers []multiplier // for each step and constraint: within the step, and at its end
	metrics     [][]float64  // for each constraint, 1/width of each state that it uses

	halfway, inside, normal, exit []float64
	partial, row                  []float64 // F over part of a step, and ∂g/∂w
}

// multiplier is λ, with a penalty ρ of its own.
type multiplier struct{ lambda, rho float64 }

// force returns max(0, λ − ρg).
func (m multiplier) force(slack float64) float64 { return max(0, m.lambda-m.rho*slack) }

// sample is a constraint's slack, less the tightening, after a part of a step.
type sample struct {
	part, slack float64
	broken      bool // by more than is tolerated
}

func (p *Planner) samplesInStep() int { return 2 * len(p.plant.Constraints) }

func newLagrangian(p *Planner) lagrangian {
	l := lagrangian{
		multipliers: make([]multiplier, p.Steps*p.samplesInStep()),
		metrics:     rows(len(p.plant.Constraints), p.n),
		halfway:     zeros(p.n), inside: zeros(p.n), normal: zeros(p.n), exit: zeros(p.n),
		partial: zeros(len(p.f)), row: zeros(len(p.qw)),
	}
	for c := range p.plant.Constraints {
		for i, state := range p.plant.Spec.States {
			if p.plant.Spec.Conditions[c].Uses(i) {
				l.metrics[c][i] = 1 / state.Range.Width()
			}
		}
	}
	return l
}

// intrusion returns how far noise or a wrong model has taken x into a constraint's clearance.
// A plan takes a few steps to leave it, since doing so at once would throw the input about.
func (p *Planner) intrusion(c int, x []float64) float64 {
	constraint := &p.plant.Constraints[c]
	return max(0, min(-p.plant.Slack(nil, c, x), constraint.Clearance/constraint.Scale-2*plant.SlackTolerance))
}

// partWay sets dst to the state after a part of step k, and returns it.
func (p *Planner) partWay(dst []float64, t *plan, k int, part float64) []float64 {
	copy(dst, t.z[k])
	p.plant.Flow(dst, p.held(t, k, part), part*p.span(k))
	return dst
}

// sampleConstraints finds each slack at the end of each step and, since a
// path could cut a corner between its knots, where it is least within the step.
func (p *Planner) sampleConstraints(t *plan) {
	t.violation = 0
	for k, time := 0, 0.0; k < p.Steps && len(t.samples) > 0; k, time = k+1, time+p.span(k) {
		from, to, traced := t.z[k][:p.n], t.z[k+1][:p.n], false
		for c, metric := range p.metrics {
			start, end, length := p.plant.Slack(nil, c, from), p.plant.Slack(nil, c, to), nearSlack
			for i, perWidth := range metric {
				length += math.Abs(to[i]-from[i]) * perWidth
			}
			within := sample{part: 0.5, slack: min(start, end)}
			if p.span(k) < 1.5*p.plant.Stepper.OwnStep {
				within.slack = math.Inf(1) // A map has no state between its steps.
			} else if within.slack < length {
				if !traced {
					p.partWay(p.halfway, t, k, 0.5)
					traced = true
				}
				within = p.leastWithin(t, k, c, start, end)
				if p.tunnels(c, from, to) {
					t.cost += tunnelCharge * p.plant.CostScale / p.plant.Frequency
				}
			}
			for e, s := range [2]sample{within, {part: 1, slack: end}} {
				steps := float64(k) + s.part
				if steps < recoverySteps {
					s.slack += p.intrusion(c, t.z[0][:p.n]) * (1 - steps/recoverySteps)
				}
				room := tightening * math.Sqrt((time+s.part*p.span(k))/p.Horizon(p.plant.Spec.Period))
				violation := room/2 - plant.SlackTolerance - s.slack
				t.violation = max(t.violation, violation)
				t.samples[k*p.samplesInStep()+2*c+e] = sample{s.part, s.slack - room, violation > 0}
			}
		}
	}
}

// tunnels reports whether a step goes through an obstacle, or through its middle. No gradient leads back from there.
func (p *Planner) tunnels(c int, from, to []float64) bool {
	if p.plant.Spec.Conditions[c].Margin == nil {
		return false
	}
	p.plant.Slack(p.normal, c, from)
	p.plant.Slack(p.exit, c, to)
	turn := 0.0
	for i, perWidth := range p.metrics[c] {
		if perWidth > 0 {
			turn += p.normal[i] * p.exit[i] / (perWidth * perWidth)
		}
	}
	return turn < 0 && p.plant.Contact(p.inside, c, from, to, -tunnelDepth)
}

// leastWithin samples a constraint where the parabola through its slacks at the step's start, middle and end is least.
func (p *Planner) leastWithin(t *plan, k, c int, start, end float64) sample {
	middle := p.plant.Slack(nil, c, p.halfway)
	curvature := start - 2*middle + end
	if !(curvature > 0) {
		return sample{part: 0.5, slack: middle}
	}
	part := max(interiorEdge, min(1-interiorEdge, 0.5+(start-end)/(4*curvature)))
	return sample{part: part, slack: p.plant.Slack(nil, c, p.partWay(p.inside, t, k, part))}
}

func (p *Planner) setMerit(t *plan) {
	t.merit = t.cost
	weight, count := p.span(1)/2, p.samplesInStep()
	for k := 0; k < p.Steps && count > 0; k++ {
		for e, m := range p.multipliers[k*count:][:count] {
			force := m.force(t.samples[k*count+e].slack)
			t.merit += weight * (force*force - m.lambda*m.lambda) / m.rho
		}
		if p.plant.Spec.Discount > 0 {
			weight *= p.plant.Decay(p.span(k))
		}
	}
	if math.IsNaN(t.merit) {
		t.merit, t.violation = math.Inf(1), math.Inf(1)
	}
}

// addConstraints adds the merit's terms of step k to Q, with the Gauss–Newton Hessian ρ·∇g∇gᵀ.
func (p *Planner) addConstraints(t *plan, k int) {
	count := p.samplesInStep()
	for e, s := range t.samples[k*count:][:count] {
		m := p.multipliers[k*count+e]
		force := m.force(s.slack)
		if !(force > 0) {
			continue
		}
		x, f := t.z[k+1][:p.n], p.f
		if s.part < 1 {
			x, f = p.partWay(p.inside, t, k, s.part), p.partial
			p.transition(f, s.part*p.span(k), s.part)
		}
		p.plant.Slack(p.normal, e/2, x)
		clear(p.row)
		for i, value := range p.normal {
			small.AddScaled(p.row, value, f[i*p.width:])
		}
		small.AddScaled(p.qw, -p.span(1)*force, p.row)
		for i, value := range p.row {
			small.AddScaled(p.qww[i*p.width:][:len(p.row)], p.span(1)*m.rho*value, p.row)
		}
	}
}

func (p *Planner) updateMultipliers(t *plan) {
	if len(t.samples) == 0 || math.IsInf(t.merit, 0) {
		return
	}
	for e, s := range t.samples {
		m, scale := &p.multipliers[e], p.plant.CostScale
		m.lambda = min(m.force(s.slack), mostMultiplier*scale)
		if s.broken {
			m.rho = min(penaltyRise*m.rho, mostPenalty*scale)
		} else {
			m.rho = max(penaltyFade*m.rho, leastPenalty*scale)
		}
	}
	p.setMerit(t)
}

// shiftMultipliers drops those of the steps that are past.
func (p *Planner) shiftMultipliers(steps int) {
	kept := copy(p.multipliers, p.multipliers[steps*p.samplesInStep():])
	for e := kept; e < len(p.multipliers); e++ {
		p.multipliers[e] = multiplier{0, leastPenalty * p.plant.CostScale}
	}
}
