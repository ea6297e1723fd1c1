package ilqr

import (
	"math"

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

	delta, input, mean, probe []float64
	spare                     *Path
}

func newDynamics(t *plant.Task, g *goal.Goal, grid Grid) Dynamics {
	n, m, size := len(t.Spec.States), len(t.Spec.Inputs), goal.Size(t)
	d := Dynamics{
		Grid: grid, Plant: t.Plant(0), Goal: g, n: n, m: m, size: size, smooth: t.Smooth(), regulated: Regulated(g),
		stepDecay: t.Decay(grid.Span(t)), delta: zeros(size), input: zeros(m), mean: zeros(m), probe: zeros(size),
		Work: grid.Work(t),
	}
	for _, input := range t.Spec.Inputs {
		d.limits = append(d.limits, input.Limits)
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

// Period advances z by one period under an input.
func (d *Dynamics) Period(z, u []float64) { d.step(z, z, u, 1) }

func (d *Dynamics) periods(p *Path, k int) int {
	if k == 0 {
		return d.Stride - p.Elapsed
	}
	return d.Stride
}

func (d *Dynamics) decay(periods int) float64 {
	if periods == d.Stride || d.stepDecay == 1 {
		return d.stepDecay
	}
	return d.Plant.Decay(float64(periods) * d.Plant.Spec.Period)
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
	d.flow(next[:d.n], held, float64(periods)*d.Plant.Spec.Period)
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

// stageCost returns the cost of step k above the goal's, discounted to its start.
func (d *Dynamics) stageCost(p *Path, k int) float64 {
	periods, z, u := d.periods(p, k), p.Z(k), p.U(k)
	start, end := d.shares(periods)
	rate := d.Plant.InputCost(d.held(z, u, periods))
	if d.smooth {
		rate += d.Plant.ChangeCost(z[d.n:], u, start+end)
	}
	return start*(p.q[k]-d.Goal.Rate) + end*d.decay(periods)*(p.q[k+1]-d.Goal.Rate) + (start+end)*rate
}
