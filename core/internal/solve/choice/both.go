package choice

import (
	"errors"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/control"
	"github.com/khjb/khjb/core/internal/solve/paths"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Both lets a file hold a lattice with paths. No problem names it, so it has no Solve.
var Both = value.Solver{Name: summary.LatticeAndPaths, Empty: func() value.Function { return new(both) }}

// both looks ahead on paths. The lattice gives V and the plain policy, and steers while there is no plan.
type both struct {
	Lattice control.Law    `json:"lattice"`
	Paths   *paths.Library `json:"paths"`
	// Goal is that of the paths, which hand over to LQR at a level of their own.
	Goal *goal.Goal `json:"goal"`
}

func join(lattice, onPaths *value.Solution) *value.Solution {
	joined := *lattice
	joined.Function = &both{*lattice.Function.(*control.Law), onPaths.Function.(*paths.Library), onPaths.Goal}
	joined.Runs, joined.Summary.Solver = min(lattice.Runs, onPaths.Runs), Both.Name
	joined.Summary.Paths, joined.Summary.Lookahead = onPaths.Summary.Paths, onPaths.Summary.Lookahead
	return &joined
}

// Arrays points to the lattice's, and then the paths'.
func (b *both) Arrays() []any {
	if b.Paths == nil {
		return nil
	}
	return slices.Concat(b.Lattice.Arrays(), b.Paths.Arrays())
}

// Prepare checks both parts.
func (b *both) Prepare(t *plant.Task, g *goal.Goal) error {
	if b.Paths == nil || b.Goal == nil {
		return errors.New("the paths are missing")
	}
	if err := errors.Join(b.Goal.Check(t), b.Lattice.Prepare(t, g)); err != nil {
		return err
	}
	b.Paths.Guide = func() rollout.Actor { return b.Actor(false) }
	return b.Paths.Prepare(t, b.Goal)
}

// At returns the lattice's V.
func (b *both) At(x []float64) float64 { return b.Lattice.At(x) }

// Actor returns an actor at the start of a run.
func (b *both) Actor(lookAhead bool) rollout.Actor {
	if !lookAhead {
		return b.Lattice.Actor(false)
	}
	return b.Paths.Actor(true)
}
