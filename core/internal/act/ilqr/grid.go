package ilqr

import (
	"errors"
	"math"

	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// Grid is how time is cut up.
type Grid struct {
	Stride  int     `json:"stride"`  // periods in a step, over which an input is held or ramped
	Substep float64 `json:"substep"` // the longest step of the integrator, in seconds
	Steps   int     `json:"steps"`   // the most that a path has
	// Least is the fewest. Without LQR it equals Steps, so that the costs of paths compare.
	Least int `json:"least"`
	// Reserve is the share of each input that later steps leave unused. An optimal path rides its limits, and
	// could not make up for any error of the model. The present step may use all, so little is lost.
	Reserve float64 `json:"reserve"`
	// Stay is the seconds for which the last running cost goes on, where there is no terminal cost. 0 is a short time.
	Stay float64 `json:"stay,omitempty"`
}

// Check reports whether a grid that was read from a file can be used.
func (g Grid) Check(t *plant.Task) error {
	if g.Stride < 1 || g.Stride > MaxStride || g.Steps < 2 || g.Steps > maxSteps || g.Least < 0 ||
		g.Least > g.Steps || !(g.Reserve >= 0 && g.Reserve < 1) || g.Stay < 0 ||
		!(g.Substep*maxSubsteps >= g.Span(t)) {
		return errors.New("the steps of a path are out of range")
	}
	return nil
}

// Span returns the length of a whole step in seconds.
func (g Grid) Span(t *plant.Task) float64 { return float64(g.Stride) * t.Spec.Period }

func (g Grid) substeps(span float64) int { return max(1, int(math.Ceil(span/g.Substep-1e-6))) }

// Work is the time that one step of a path takes, in nanoseconds of a nominal machine: in a trial, in the backward
// pass, and in the linear model. Budgets count it, because a clock would make results depend on the load.
type Work struct {
	Forward  int `json:"forward"`
	Backward int `json:"backward"`
	Linear   int `json:"linear"`
}

// Work returns a model of those times. It was fitted on problems of 4 to 12 states, to within about 20%.
func (g Grid) Work(t *plant.Task) Work {
	n, m, substeps := float64(goal.Size(t)), float64(len(t.Spec.Inputs)), float64(g.substeps(g.Span(t)))
	derivative, conditions := 0.7*float64(t.Model.Work()), 150*float64(len(t.Constraints))
	cost, expansion := t.Spec.StateCost.Work()
	flow := (60 + 3.4*derivative) * t.FlowSteps(t.MaxStep)
	if own := t.Spec.System.Step; t.Spec.System.Sampled {
		flow = (30 + derivative) * max(1, g.Span(t)/substeps/own)
	}
	jacobian := 150 + 4*derivative + n*n*(n+m)/8
	return Work{
		Forward:  int(80 + 10*n + 3*n*m + 2*cost + conditions + substeps*flow),
		Backward: int(550 + 14*n*n + 60*m*m + 2*expansion + conditions + substeps*jacobian + (substeps-1)*flow),
		Linear:   int(80 + 4*n*(n+m)),
	}
}

// Iteration returns the usual time of one on a path of so many steps.
func (w Work) Iteration(steps int) int { return steps * (w.Backward + 2*w.Forward) }
