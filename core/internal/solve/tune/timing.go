package tune

import (
	"cmp"
	"math"

	"github.com/khjb/khjb/core/internal/solve/control"
	"github.com/khjb/khjb/core/internal/solve/lattice"
)

// These are models of time on a nominal machine. A clock would make the policy depend on the machine's load.

// periodSeconds is what a period of a run adds to a trial. s is nil for the plain policy.
func periodSeconds(s *control.Lookahead) float64 {
	seconds := 1e-9 * plainNanos
	if s != nil {
		seconds += 1e-9 * busyShare * float64(s.Budget.Usual)
	}
	return seconds / nominalCores
}

// runSeconds is what one of a candidate's runs adds to a trial, if it lasts as long as the last ones did.
func (t *tuner) runSeconds(c *candidate) float64 {
	return (t.runTime/t.task.Spec.Period + 1) * periodSeconds(c.Lookahead)
}

// solveSeconds is the time of a solve on so many centres, over a horizon unless the problem gives its own.
func (t *tuner) solveSeconds(centres, horizon float64) float64 {
	n, tau := len(t.task.Spec.States), t.timeStep(centres)
	sweeps := cmp.Or(t.task.Spec.Solver.Horizon, horizon) / tau
	derivatives := 4 * t.task.FlowSteps(tau)
	if t.task.Spec.System.Sampled {
		derivatives = math.Ceil(tau / t.task.Spec.System.Step)
	}
	flow := derivatives * (derivativeNanos + workNanos*float64(t.task.Model.Work()))
	if lattice.Blends(t.task) {
		flow *= min(1, 3/combinations(t.task.Spec))
	}
	for d := range n {
		if lattice.Shares(t.task, d) {
			flow /= math.Pow(centres, 1/float64(n))
		}
	}
	sweep := sweepNanos + cornerNanos*math.Exp2(float64(n))
	return 1e-9 * centres * combinations(t.task.Spec) * (flow + recordNanos + sweeps*sweep) / nominalCores
}
