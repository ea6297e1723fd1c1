package tune

import (
	"math"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/control"
	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/task/plant"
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

// runSeconds is what one of a candidate's runs added to a trial.
func (c *candidate) runSeconds() float64 {
	periods := c.paths.Mean(func(p *rollout.Path) float64 { return p.Time/c.Task.Spec.Period + 1 })
	return periods * periodSeconds(c.Lookahead)
}

// secondsPerCentre is the time of a solve, for each of its centres.
func secondsPerCentre(t *plant.Task, centres, tau, sweeps float64) float64 {
	n := len(t.Spec.States)
	derivatives := 4 * t.FlowSteps(tau)
	if t.Spec.System.Sampled {
		derivatives = math.Ceil(tau / t.Spec.System.Step)
	}
	flow := derivatives * (derivativeNanos + derivativeStateNanos*float64(n) + workNanos*float64(t.Model.Work()))
	if lattice.Blends(t) {
		flow *= min(1, 3/combinations(t.Spec))
	}
	for d := range n {
		if lattice.Shares(t, d) {
			flow /= max(1, ignoredShare*math.Pow(centres, 1/float64(n)))
		}
	}
	sweep := sweepNanos + cornerNanos*math.Exp2(float64(n))
	return 1e-9 * (centreNanos + combinations(t.Spec)*(flow+recordNanos+sweeps*sweep)) / nominalCores
}
