package ilqr

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

const (
	polishIterations = 60
	polishTolerance  = 1e-4
	// polishLevel is the share of LQR's level down to which a run counts at its own cost, and not at LQR's.
	polishLevel = 1e-3
	// polishSteps is the most steps of a run that is polished; a longer one holds each input for several periods.
	polishSteps = 600
)

// Polished compares a run with the best trajectory near it. Both costs are on the
// model, above the cost of staying at the goal, and include the solvers' penalties.
type Polished struct{ Before, After float64 }

// Polish optimises a run from its fixed start. states[k] and inputs[k] are those at the start of period k. The
// run may be of the true system, and its angles may be wrapped. After is never above Before. It reports false for
// a run that is too short or not finite, and for a problem with no inputs or with until, whose cost is not smooth.
// It takes at most about polishIterations·polishSteps steps of work: some 0.1 s.
func Polish(ctx context.Context, t *plant.Task, g *goal.Goal, states, inputs [][]float64) (Polished, bool) {
	if len(t.Spec.Inputs) == 0 || t.Spec.Finished != nil || len(states) < 3 || len(inputs) < len(states)-1 {
		return Polished{}, false
	}
	run := newDynamics(t, g, Grid{Stride: 1, Substep: t.MaxStep, Steps: len(states) - 1})
	whole := run.record(states, inputs)
	arrives, ending := whole.Arrives, g.Scaled(polishLevel)
	if !arrives {
		ending.Points = nil // LQR's value says nothing of a run that ends away from the goal.
	}
	original := run
	run = newDynamics(t, ending, run.Grid)
	run.total(whole)
	run.Fit(whole)
	if math.IsInf(whole.Cost, 0) {
		return Polished{}, false
	}
	grid := Grid{Stride: 1 + (whole.Steps-1)/polishSteps, Substep: t.MaxStep}
	grid.Steps = max(2, whole.Steps/grid.Stride)
	if run.Regulated() {
		grid.Steps += grid.Steps / 2
	} else {
		grid.Least = grid.Steps
	}
	o := New(t, run.Goal, grid)
	s := o.NewSearch(polishTolerance)
	o.coarsen(s.Path, whole)
	o.Stiffen(s.Path, false)
	o.Lift(s.Path)
	s.Restart()
	for !s.Converged && !s.Stuck && s.Iterations < polishIterations && ctx.Err() == nil {
		o.Iterate(s)
	}
	if s.Infeasible || s.Breach > 1 || arrives && !original.Within(s.Path.Z(s.Path.Steps), 1) {
		return Polished{whole.Cost, whole.Cost}, true
	}
	return Polished{whole.Cost, min(whole.Cost, s.Path.Cost)}, true
}

// record returns a run as a path of single periods, with its angles unwrapped.
func (d *Dynamics) record(states, inputs [][]float64) *Path {
	p := d.NewPath()
	p.Steps = d.Steps
	copy(p.z, states[0])
	for k := range p.Steps {
		next := p.Z(k + 1)
		copy(p.U(k), inputs[k])
		copy(next[d.n:], inputs[k])
		for i, from := range p.Z(k)[:d.n] {
			next[i] = from + d.Plant.Spec.States[i].Difference(states[k+1][i], from)
		}
	}
	d.Price(p)
	return p
}

// coarsen fills a path from one of single periods. Its steps need not join up.
func (d *Dynamics) coarsen(p, fine *Path) {
	p.Steps = max(1, fine.Steps/d.Stride)
	copy(p.z, fine.Z(0))
	for k := range p.Steps {
		copy(p.Z(k+1), fine.Z((k+1)*d.Stride))
		for e := k * d.Stride; e < (k+1)*d.Stride; e++ {
			for j, value := range fine.U(e) {
				p.U(k)[j] += value / float64(d.Stride)
			}
		}
		copy(p.U(k), p.Z(k + 1)[d.n:])
	}
	d.Price(p)
}
