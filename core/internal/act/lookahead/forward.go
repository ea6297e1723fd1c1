package lookahead

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// plan is a trajectory, and the feedback gains about it.
type plan struct {
	z, u, gain [][]float64
	samples    []sample // of the constraints, one for each multiplier
	damping    float64  // μ of its next backward pass, in CostScales at an input's reach
	cost       float64
	merit      float64 // the cost with the augmented Lagrangian's terms
	violation  float64 // how far the worst sample is past what is tolerated, or 0
}

func (p *Planner) newPlan() *plan {
	return &plan{
		z: rows(p.Steps+1, p.size), u: rows(p.Steps, p.m), gain: rows(p.Steps, p.m*p.width),
		samples: make([]sample, p.Steps*p.samplesInStep()),
	}
}

func zeros(count int) []float64 { return make([]float64, count) }

func rows(count, width int) [][]float64 {
	flat, rows := zeros(count*width), make([][]float64, count)
	for k := range rows {
		rows[k] = flat[k*width : (k+1)*width]
	}
	return rows
}

// span returns the length of step k in seconds.
func (p *Planner) span(k int) float64 {
	periods := p.Interval * p.Stride
	if k == 0 {
		periods -= p.elapsed
	}
	return float64(periods) * p.plant.Spec.Period
}

// weight returns the trapezoid rule's share of time for the state after step k.
// The terminal cost already holds half a period of the last.
func (p *Planner) weight(k int) float64 {
	if k == p.Steps-1 {
		return (p.span(k) - p.plant.Spec.Period) / 2
	}
	return (p.span(k) + p.span(k+1)) / 2
}

// held returns the input that stands for the first part of step k: for a ramp, its mean.
func (p *Planner) held(t *plan, k int, part float64) []float64 {
	if !p.smooth {
		return t.u[k]
	}
	for j, u := range t.u[k] {
		p.mean[j] = ((2-part)*t.z[k][p.n+j] + part*u) / 2
	}
	return p.mean
}

// push holds one input at an end for the first steps of a plan, and then at its other end for some more.
type push struct {
	input, end     int // end is 0 for the high one
	steps, reverse int
}

// nextPush returns the usual push. The inputs and their ends take turns.
func (p *Planner) nextPush() push {
	next := push{input: p.pushes / 2 % p.m, end: p.pushes % 2, steps: p.Steps / pushShare}
	p.pushes++
	return next
}

// bestBangBang returns the lone input's push and equal reverse whose rollout costs least. A swing that
// only just succeeds depends on the time of that switch, so every one is tried.
func (p *Planner) bestBangBang(z []float64, end int) (best push) {
	least := math.Inf(1)
	for steps := 1; steps <= p.Steps/longestBang; steps++ {
		tried := push{end: end, steps: steps, reverse: steps}
		p.seed(p.rival, z, tried)
		if p.rival.merit < least {
			best, least = tried, p.rival.merit
		}
	}
	return best
}

// seed fills dst with a rollout of the guide from z, after a push.
func (p *Planner) seed(dst *plan, z []float64, first push) {
	copy(dst.z[0], z)
	dst.damping = 0
	within := p.plant.InputRange(first.input)
	ends := [2]float64{within.High, within.Low}
	for k, u := range dst.u {
		if k >= first.steps+first.reverse || p.m > 1 {
			p.guide.Propose(u, dst.z[k], p.span(k))
		}
		if k < first.steps {
			u[first.input] = ends[first.end]
		} else if k < first.steps+first.reverse {
			u[first.input] = ends[1-first.end]
		}
		clear(dst.gain[k])
		p.advance(dst, k)
	}
	p.evaluate(dst)
}

// follow is iLQR's forward pass, u = ū + α·k + K(z − z̄) within the limits, where α is length.
// It fills dst from z, along base less its first shift steps, and then by the guide.
func (p *Planner) follow(dst *plan, z []float64, base *plan, shift int, length float64) {
	spec := p.plant.Spec
	copy(dst.z[0], z)
	dst.damping = base.damping
	clear(p.delta) // The first step's state has moved on since it was planned, so it has no feedback.
	for k, u := range dst.u {
		from := k + shift
		if from >= p.Steps {
			p.guide.Propose(u, dst.z[k], p.span(k))
			clear(dst.gain[k])
			p.advance(dst, k)
			continue
		}
		if k > 0 {
			p.offset(dst.z[k], base.z[from])
		}
		for j := range u {
			value := base.u[from][j] + small.Dot(p.delta, base.gain[from][j*p.width:])
			if length > 0 {
				value += length * p.feedforward[k][j]
			}
			u[j] = spec.Inputs[j].Limits.Clip(value)
		}
		copy(dst.gain[k], base.gain[from])
		p.advance(dst, k)
	}
	p.evaluate(dst)
}

// offset sets delta to z − base, with angles the short way round.
func (p *Planner) offset(z, base []float64) {
	for i := range p.delta {
		p.delta[i] = z[i] - base[i]
		if i < p.n && math.Abs(p.delta[i]) > math.Pi {
			p.delta[i] = p.plant.Spec.States[i].Difference(z[i], base[i])
		}
	}
}

// advance sets the state after step k.
func (p *Planner) advance(t *plan, k int) {
	next := t.z[k+1]
	copy(next, t.z[k])
	p.plant.Flow(next[:p.n], p.held(t, k, 1), p.span(k))
	if p.smooth {
		copy(next[p.n:], t.u[k])
	}
}

// evaluate sets a plan's cost and merit.
func (p *Planner) evaluate(t *plan) {
	cost, decay := 0.0, 1.0
	for k, u := range t.u {
		span := p.span(k)
		cost += decay * span * p.plant.InputCost(p.held(t, k, 1))
		if p.smooth {
			cost += decay * span * p.plant.ChangeCost(t.z[k][p.n:], u, span)
		}
		if p.plant.Spec.Discount > 0 {
			decay *= p.plant.Decay(span)
		}
		cost += decay * p.weight(k) * p.plant.Cost(t.z[k+1][:p.n])
	}
	t.cost = cost + decay*p.guide.Terminal(nil, nil, t.z[p.Steps])
	p.sampleConstraints(t)
	p.setMerit(t)
}
