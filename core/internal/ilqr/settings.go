package ilqr

import (
	"errors"
	"math"

	"github.com/khjb/khjb/core/internal/plant"
)

// The line search.
const (
	// Rollouts is the most that one iteration tries.
	Rollouts = 3
	// shrink multiplies the step length α after a rollout that fails, and grow after one that succeeds at once.
	shrink, grow = 0.35, 2.5
	// leastAlpha is the step length under which the quadratic model is of no use.
	leastAlpha = 2e-3
	// armijo is the share of the predicted saving that a step must achieve.
	armijo = 0.05
	// bendSlack is the share of the cost by which a step that moves the start may miss its prediction.
	// The next iteration mends an error of that size.
	bendSlack = 0.15
	// roundOff is the predicted saving, as a share of the cost, that the error of the Jacobians can hide.
	roundOff = 2e-3
)

// Levenberg's damping μ of Quu, in CostScale a second for an input as large as its Reach.
const (
	leastDamping, mostDamping = 1e-2, 1e3
	dampingFactor             = 8
)

// The end of a path.
const (
	// kneeLevel, in CostScale/Pace, is the δᵀPδ beyond which the terminal cost grows only as a root. Far from the
	// goal a quadratic would swamp the running cost, and make every line search short.
	kneeLevel = 0.2
	// trimShare of LQR's level is where a path is cut. It is under 1, so that a small change does not undo arrival.
	trimShare = 0.4
	// extendShare of its steps are added to a path that ends short of LQR's region.
	extendShare = 0.08
	// A path is lengthened once it ends within nearLevels times that level, or an iteration saves under stalled of it.
	nearLevels, stalled = 10, 0.01
	// restTime, in 1/Pace, is how long the last running cost is taken to go on where there is no LQR.
	restTime = 3
)

// MaxSteps and maxSubsteps bound a path, and so the work of an iteration.
const (
	MaxSteps    = 4000
	maxSubsteps = 1000
)

// Grid is how time is cut up.
type Grid struct {
	Stride  int     `json:"stride"`  // periods in a step, over which an input is held or ramped
	Substep float64 `json:"substep"` // the longest step of the integrator, in seconds
	Steps   int     `json:"steps"`   // the most that a path has
}

// Check reports whether a grid that was read from a file can be used.
func (g Grid) Check(t *plant.Task) error {
	if g.Stride < 1 || g.Steps < 2 || g.Steps > MaxSteps || !(g.Substep*maxSubsteps >= g.Span(t)) {
		return errors.New("the steps of a path are out of range")
	}
	return nil
}

// Span returns the length of a whole step in seconds.
func (g Grid) Span(t *plant.Task) float64 { return float64(g.Stride) * t.Spec.Period }

func (g Grid) substeps(span float64) int { return max(1, int(math.Ceil(span/g.Substep-1e-6))) }

// Work is the time that one step of a path takes, in nanoseconds of a nominal
// machine. Budgets count it, because a clock would make results depend on the load.
type Work struct{ Forward, Backward int }

// Work returns a model of the time of a step.
func (g Grid) Work(t *plant.Task) Work {
	n, m := len(t.Spec.States), len(t.Spec.Inputs)
	derivative, cost, substeps := 7*t.Model.Work()/10, 30+len(t.Spec.Cost), g.substeps(g.Span(t))
	product := 20 + n*n*(n+m)/12
	return Work{
		Forward:  cost + 4*n*m + substeps*4*(derivative+5*n),
		Backward: 3*cost + 3*product + 6*n*n + 60*m*m + substeps*(4*derivative+3*product) + (substeps-1)*4*derivative,
	}
}
