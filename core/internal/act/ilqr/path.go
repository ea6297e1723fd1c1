package ilqr

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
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

	// A lifted path has defects between its steps, and duals for the limits of its inputs.
	lifted                     bool
	defects, duals             []float64
	rho, lastBreach            float64
	size, m, perStep           int
	z, u, q, gain, multipliers []float64 // q is the state's cost at each z
	// excess is how far past its limit each input would go. Feedback must make that up before the input moves.
	excess  []float64
	samples []sample // of the constraints: perStep for each step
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
	p.copySteps(from)
}

// take exchanges the trajectory for a trial's, and keeps the gains and the multipliers.
func (p *Path) take(trial *Path) {
	p.z, p.u, p.q, trial.z, trial.u, trial.q = trial.z, trial.u, trial.q, p.z, p.u, p.q
	p.excess, p.samples, trial.excess, trial.samples = trial.excess, trial.samples, p.excess, p.samples
	p.Cost, p.Arrives = trial.Cost, trial.Arrives
}

func (p *Path) copySteps(from *Path) {
	p.lifted, p.rho, p.lastBreach = from.lifted, from.rho, from.lastBreach
	if p.lifted {
		copy(p.defects, from.defects[:p.Steps*p.size])
		copy(p.duals, from.duals[:2*p.Steps*p.m])
	}
	copy(p.multipliers, from.multipliers[:p.Steps*p.perStep])
	copy(p.samples, from.samples[:p.Steps*p.perStep])
	copy(p.z, from.z[:(p.Steps+1)*p.size])
	copy(p.q, from.q[:p.Steps+1])
	copy(p.u, from.u[:p.Steps*p.m])
	copy(p.excess, from.excess[:p.Steps*p.m])
	copy(p.gain, from.gain[:p.Steps*p.m*p.size])
}

// NewPath returns an empty path with room for the grid's steps.
func (d *Dynamics) NewPath() *Path {
	perStep := 2 * len(d.Plant.Constraints)
	return &Path{
		Cost: math.Inf(1), size: d.size, m: d.m, z: zeros((d.Steps + 1) * d.size), u: zeros(d.Steps * d.m),
		excess: zeros(d.Steps * d.m), q: zeros(d.Steps + 1), gain: zeros(d.Steps * d.m * d.size),
		defects: zeros(d.Steps * d.size), duals: zeros(2 * d.Steps * d.m),
		perStep: perStep, multipliers: zeros(d.Steps * perStep), samples: make([]sample, d.Steps*perStep),
	}
}

// Shoot fills in a path from its first state and its inputs.
func (d *Dynamics) Shoot(p *Path) {
	for k := range p.Steps {
		d.Step(p, k)
	}
	d.Spent += p.Steps * d.Work.Forward
	d.evaluateCost(p)
}

// Stiffen raises ρ for a path that is known to be near an optimum that keeps
// the constraints. One that a robot is to follow is made firm, so that it does not give way to a disturbance.
func (d *Dynamics) Stiffen(p *Path, firm bool) {
	rho := warmRho * d.Plant.CostScale
	if firm {
		rho = firmRho * d.Plant.CostScale
	}
	if p.perStep > 0 && p.rho < rho {
		p.rho = rho
		d.total(p)
	}
}

// Step sets the end of step k from its start and its input.
func (d *Dynamics) Step(p *Path, k int) { d.step(p.Z(k+1), p.Z(k), p.U(k), d.periods(p, k)) }

// Regulation makes p the path from z under LQR, or else under the goal's input. It stops once Spent reaches a limit.
func (d *Dynamics) Regulation(p *Path, z []float64, limit int) {
	p.Steps, p.Elapsed = 0, 0
	copy(p.Z(0), z)
	d.Price(p)
	d.extend(p, max(1, d.Least))
	for p.Steps < d.Steps && d.Spent < limit && !d.Ends(p) && !(d.regulated && d.Plant.Lost(p.Z(p.Steps))) {
		d.extend(p, 1)
	}
	d.total(p)
}

// Predict moves z on by some periods, under a path's inputs and feedback.
func (d *Dynamics) Predict(z []float64, p *Path, periods int) {
	d.spare.Steps, d.spare.Elapsed = min(p.Steps, 2+periods/d.Stride), p.Elapsed
	d.spare.copySteps(p)
	for periods > 0 {
		part := min(periods, d.periods(d.spare, 0))
		d.inputAfter(d.input, d.spare, z, part)
		d.Flow(z, d.input, part)
		d.shift(d.spare, part)
		periods -= part
	}
}

// Rate returns the cost a second of the first step.
func (d *Dynamics) Rate(p *Path) float64 {
	return d.runningCost(p, 0) / (d.seconds(d.periods(p, 0)))
}

// Price sets the cost of a path whose states and inputs have been filled in. It has no gains or multipliers yet.
func (d *Dynamics) Price(p *Path) {
	clear(p.gain[:p.Steps*d.m*d.size])
	clear(p.excess)
	clear(p.multipliers[:p.Steps*p.perStep])
	p.lifted, p.rho, p.lastBreach = false, leastRho*d.Plant.CostScale, 0
	d.evaluateCost(p)
}

func (d *Dynamics) evaluateCost(p *Path) {
	p.q[0] = d.stateCost(p.Z(0))
	for k := range p.Steps {
		d.measure(p, k)
	}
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
	if math.IsNaN(p.Cost - p.Cost) {
		p.Cost, p.Arrives = math.Inf(1), false
	}
}

// Input sets the input for the first period of a path, with feedback on z's offset from its start.
func (d *Dynamics) Input(u []float64, p *Path, z []float64) { d.inputAfter(u, p, z, 1) }

// inputAfter sets the input that is reached after some periods of the first step.
func (d *Dynamics) inputAfter(u []float64, p *Path, z []float64, periods int) {
	d.Offset(d.delta, z, p.Z(0))
	for j := range u {
		u[j] = d.limits[j].Clip(p.u[j] + p.excess[j] + small.Dot(d.delta, p.gain[j*d.size:]))
		if d.smooth {
			u[j] = d.limits[j].Clip(z[d.n+j] + (u[j]-z[d.n+j])*float64(periods)/float64(d.periods(p, 0)))
		}
	}
}

// Advance moves the start of a path on by some periods, along itself.
func (d *Dynamics) Advance(p *Path, periods int) {
	for periods > 0 {
		part := min(periods, d.periods(p, 0))
		periods -= part
		later := (p.Cost - d.stageCost(p, 0)) / d.decay(d.periods(p, 0))
		d.shift(p, part)
		if p.Elapsed == 0 {
			d.fill(p)
			d.total(p)
		} else { // Only the first step's cost has changed.
			p.q[0] = d.stateCost(p.Z(0))
			p.Cost = d.stageCost(p, 0) + d.decay(d.periods(p, 0))*later
		}
	}
}

// Ends reports whether a path needs no more steps: it has its least, and has come well into LQR's region.
func (d *Dynamics) Ends(p *Path) bool { return p.Steps >= d.Least && d.Within(p.Z(p.Steps), trimShare) }

// fill gives a path its least steps. With a Tail, it has all the grid's unless it ends sooner.
func (d *Dynamics) fill(p *Path) {
	for p.Steps < d.Least || d.Tail != nil && p.Steps < d.Steps && !d.Ends(p) {
		d.extend(p, 1)
	}
}

// shift takes some or all of the periods of its first step off a path.
func (d *Dynamics) shift(p *Path, periods int) {
	if periods < d.periods(p, 0) {
		d.inputAfter(d.input, p, p.Z(0), periods)
		d.Flow(p.Z(0), d.input, periods)
		p.Elapsed += periods
		return
	}
	if p.Steps == 1 {
		d.extend(p, 1)
	}
	copy(p.z, p.z[d.size:(p.Steps+1)*d.size])
	copy(p.q, p.q[1:p.Steps+1])
	copy(p.u, p.u[d.m:p.Steps*d.m])
	copy(p.excess, p.excess[d.m:p.Steps*d.m])
	copy(p.gain, p.gain[d.m*d.size:p.Steps*d.m*d.size])
	copy(p.multipliers, p.multipliers[p.perStep:p.Steps*p.perStep])
	copy(p.samples, p.samples[p.perStep:p.Steps*p.perStep])
	if p.lifted {
		copy(p.defects, p.defects[d.size:p.Steps*d.size])
		copy(p.duals, p.duals[2*d.m:2*p.Steps*d.m])
	}
	p.Steps, p.Elapsed = p.Steps-1, 0
}

// Fit cuts a path where it has come well into LQR's region, or lengthens one that ends short of it.
func (d *Dynamics) Fit(p *Path) {
	before := p.Steps
	d.fill(p)
	switch {
	case p.Steps > before:
	case p.Arrives:
		for p.Steps > max(1, d.Least) && d.Within(p.Z(p.Steps-1), trimShare) {
			p.Steps--
		}
	case !d.cut(p):
		d.approach(p, min(d.Steps-p.Steps, 1+int(extendShare*float64(p.Steps))))
	}
	if p.Steps != before {
		d.total(p)
	}
}

// cut ends a path where it first passes through LQR's region, and reports whether it does.
func (d *Dynamics) cut(p *Path) bool {
	for k := max(1, d.Least); k < p.Steps; k++ {
		if d.Within(p.Z(k), trimShare) {
			p.Steps = k
			d.total(p)
			return true
		}
	}
	return false
}

// approach adds steps to a path that ends short of LQR's region. Where LQR would lose
// ground they are only a guess, that the state decays to the goal, and the path is lifted.
func (d *Dynamics) approach(p *Path, steps int) {
	guessed := false
	for range steps {
		d.extend(p, 1)
		_, after := d.nearest(p.Z(p.Steps))
		r, before := d.nearest(p.Z(p.Steps - 1))
		if r == nil || after < before {
			continue
		}
		guessed = true
		copy(p.Z(p.Steps), p.Z(p.Steps-1))
		small.AddScaled(p.Z(p.Steps), -guessedDecay, d.delta)
		d.Rest(p.U(p.Steps - 1))
		d.measure(p, p.Steps-1)
		if p.lifted {
			d.liftStep(p, p.Steps-1)
		}
	}
	if guessed && !p.lifted {
		d.Lift(p)
	}
}

// extend adds steps under LQR, or else under the goal's input.
func (d *Dynamics) extend(p *Path, steps int) {
	for range steps {
		k := p.Steps
		p.Steps++
		d.Hold(p, k)
		clear(p.excess[k*d.m:][:d.m])
		if p.lifted {
			d.enter(p, k)
			clear(p.defect(k))
		}
		d.Step(p, k)
		clear(p.lambda(k))
		d.measure(p, k)
		d.Spent += d.Work.Forward
	}
}

func zeros(count int) []float64 { return make([]float64, count) }
