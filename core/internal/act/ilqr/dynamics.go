package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Dynamics is a task in discrete time: the step from one z to the next, and what it costs.
// It does not allocate once it is made, and one goroutine may use it at a time.
type Dynamics struct {
	Grid
	Plant *plant.Plant
	Goal  *goal.Goal
	Work  Work
	// Tail, if not nil, gives the terminal cost and the steps that are added, in place of LQR.
	Tail Tail
	// PerUnit is 1 over half the range of each entry of z. Distances are measured in those halves.
	PerUnit []float64
	// Drag, if not nil, adds Σ Dragᵢ·(xᵢ − the goal's)² to the running cost.
	Drag []float64
	// Spent is the work done so far, in the unit of Work.
	Spent int

	n, m, size int
	smooth     bool // Inputs ramp from one step to the next, since their changes are charged for.
	regulated  bool
	limits     []problem.Interval
	tightened  []problem.Interval // the limits of each input at each step up to reserveSteps
	stepDecay  float64

	delta, input, mean, probe, halfway, inside, normal, otherNormal []float64
	spare                                                           *Path
}

func newDynamics(t *plant.Task, g *goal.Goal, grid Grid) Dynamics {
	n, m, size := len(t.Spec.States), len(t.Spec.Inputs), goal.Size(t)
	d := Dynamics{
		Grid: grid, Plant: t.Plant(0), Goal: g, n: n, m: m, size: size, smooth: t.Smooth(), regulated: Regulated(g),
		stepDecay: t.Decay(grid.Span(t)), delta: zeros(size), input: zeros(m), mean: zeros(m), probe: zeros(size),
		halfway: zeros(n), inside: zeros(n), normal: zeros(n), otherNormal: zeros(n), Work: grid.Work(t),
	}
	for _, input := range t.Spec.Inputs {
		d.limits = append(d.limits, input.Limits)
	}
	for _, side := range space.Box(t.Spec) {
		d.PerUnit = append(d.PerUnit, 2/side.Width())
	}
	for j := range size - n {
		d.PerUnit = append(d.PerUnit, 1/t.Reach[j])
	}
	d.Rest(d.input)
	for k := range reserveSteps + 1 {
		kept := 1 - grid.Reserve*float64(k)/reserveSteps
		for j, limits := range d.limits {
			if rest := d.input[j]; kept < 1 {
				limits = problem.Interval{Low: rest + kept*(limits.Low-rest), High: rest + kept*(limits.High-rest)}
			}
			d.tightened = append(d.tightened, limits)
		}
	}
	d.Plant.Wall = 0
	d.spare = d.NewPath()
	return d
}

// limitsAt returns those of input j at step k.
func (d *Dynamics) limitsAt(k, j int) problem.Interval {
	return d.tightened[min(k, reserveSteps)*d.m+j]
}

// Offset sets δ = z − from, the short way round each circle.
func (d *Dynamics) Offset(delta, z, from []float64) {
	for i := range delta {
		delta[i] = z[i] - from[i]
		if i < d.n && math.Abs(delta[i]) > math.Pi {
			delta[i] = d.Plant.Spec.States[i].Difference(z[i], from[i])
		}
	}
}

// Flow advances z by some periods, at the end of which the input is u.
func (d *Dynamics) Flow(z, u []float64, periods int) {
	if periods > 0 {
		d.step(z, z, u, periods)
	}
}

func (d *Dynamics) periods(p *Path, k int) int {
	if k == 0 {
		return d.Stride - p.Elapsed
	}
	return d.Stride
}

func (d *Dynamics) seconds(periods int) float64 { return float64(periods) * d.Plant.Spec.Period }

func (d *Dynamics) decay(periods int) float64 {
	if periods == d.Stride || d.stepDecay == 1 {
		return d.stepDecay
	}
	return d.Plant.Decay(d.seconds(periods))
}

// rampShare is the weight of u, against the last input, in the mean of a ramp of so many periods.
func rampShare(periods int) float64 { return float64(periods+1) / float64(2*periods) }

// held returns the constant input that stands for a step: for a ramp, its mean.
func (d *Dynamics) held(z, u []float64, periods int) []float64 {
	if !d.smooth {
		return u
	}
	for j, last := range z[d.n:d.size] {
		d.mean[j] = last + rampShare(periods)*(u[j]-last)
	}
	return d.mean
}

// step sets next, which may be z.
func (d *Dynamics) step(next, z, u []float64, periods int) {
	held := d.held(z, u, periods)
	copy(next, z[:d.n])
	d.flow(next[:d.n], held, d.seconds(periods))
	copy(next[d.n:d.size], u)
}

func (d *Dynamics) flow(x, u []float64, span float64) {
	_ = d.Plant.Stepper.Flow(x, u, span, d.Substep) // A model never fails.
}

// shares returns the seconds for which q counts at the start of a step, and at its end. A run is scored
// at the start of each period, and these give that sum exactly where q is linear in time.
func (d *Dynamics) shares(periods int) (start, end float64) {
	half := d.Plant.Spec.Period / 2
	return float64(periods+1) * half, float64(periods-1) * half
}

// stateCost returns q with its penalties.
func (d *Dynamics) stateCost(z []float64) float64 {
	cost := d.Plant.Cost(z[:d.n])
	for i, drag := range d.Drag {
		offset := z[i] - d.Goal.Centre()[i]
		cost += drag * offset * offset
	}
	return cost
}

// measure finds all that the cost of step k needs, once its end is known.
func (d *Dynamics) measure(p *Path, k int) {
	p.q[k+1] = d.stateCost(p.Z(k + 1))
	if p.perStep > 0 {
		d.sampleStep(p, k)
	}
}

// stageCost returns the cost of step k above the goal's, discounted to its start.
func (d *Dynamics) stageCost(p *Path, k int) float64 { return d.runningCost(p, k) + d.penalty(p, p, k) }

// runningCost is stageCost without the penalty for constraints.
func (d *Dynamics) runningCost(p *Path, k int) float64 {
	periods, z, u := d.periods(p, k), p.Z(k), p.U(k)
	start, end := d.shares(periods)
	rate := d.Plant.InputCost(d.held(z, u, periods))
	if d.smooth {
		rate += d.Plant.ChangeCost(z[d.n:], u, start+end)
	}
	return start*(p.q[k]-d.Goal.Rate) + end*d.decay(periods)*(p.q[k+1]-d.Goal.Rate) + (start+end)*rate
}
