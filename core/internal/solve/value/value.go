// Package value is the seam between the solvers of the HJB equation and all that uses a solution.
package value

import (
	"context"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Function is the cost to go, with all that acting on it needs. It is immutable
// once prepared, and is stored as JSON beside its Arrays.
type Function interface {
	// Arrays points to each []float64, []float32 or []byte that is stored in binary, in the order of the file.
	Arrays() []any
	// Prepare checks a function that was read from a file, and makes it ready for use.
	Prepare(t *plant.Task, g *goal.Goal) error
	// At returns V(x), up to a constant. Any goroutine may call it.
	At(x []float64) float64
	// Actor returns an actor at the start of a run. Without lookAhead, it is the quickest that the kind has.
	Actor(lookAhead bool) rollout.Actor
	// Work is the most that a call of an Actor takes, in nanoseconds of a nominal machine.
	Work() int
}

// Solver is one way to find a Function.
type Solver struct {
	// Name is its solver.name, and the key of its Function in a policy file.
	Name string
	// Empty returns a Function to read a file into.
	Empty func() Function
	// Affordable refuses, before any sampling, a problem that is over its limits.
	Affordable func(spec *problem.Spec) error
	// Grid, if not nil, returns states at which it needs f and G measured, and not read from the model.
	Grid  func(spec *problem.Spec) ([][]float64, error)
	Solve func(ctx context.Context, problem Problem) (*Solution, error)
}

// Problem is what a solver is given.
type Problem struct {
	Task     *plant.Task
	Goal     *goal.Goal
	Measured []generator.Point // at the solver's Grid, or nil
	Progress func(stage string, done, total int)
}

// Solution is what a solver returns.
type Solution struct {
	Function Function   // prepared
	Goal     *goal.Goal // with the handover that the solver chose
	Summary  summary.Solve
	// The check can afford this many runs, each of which may need Patience seconds.
	Runs     int
	Patience float64
	Warnings []string
}
