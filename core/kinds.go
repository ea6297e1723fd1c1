package core

import (
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/core/internal/model/symbolic"
	"github.com/khjb/khjb/core/internal/solve/choice"
	"github.com/khjb/khjb/core/internal/solve/dense"
	"github.com/khjb/khjb/core/internal/solve/paths"
	"github.com/khjb/khjb/core/internal/solve/tune"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/store/archive"
	"github.com/khjb/khjb/internal/spec/problem"
)

// kinds lists every model and every solver. A new one needs its own package, and a line here.
var kinds = archive.Kinds{
	Models: []func() model.Dynamics{
		func() model.Dynamics { return new(generator.Tables) },
		func() model.Dynamics { return new(generator.LiftedTables) },
		func() model.Dynamics { return new(mechanics.Model) },
		func() model.Dynamics { return new(symbolic.Equations) },
	},
	Solvers: []value.Solver{tune.Solver, paths.Solver, paths.Over(tune.Solver), dense.Solver},
}

// chooseSolver returns the solver for a problem, or refuses a problem that is over its limits.
func chooseSolver(spec *problem.Spec) (value.Solver, error) {
	if !spec.NamesSolver() {
		return choice.Between(tune.Solver, spec)
	}
	named := func(s value.Solver) bool { return s.Name == spec.Solver.Name }
	solver := kinds.Solvers[slices.IndexFunc(kinds.Solvers, named)]
	return solver, solver.Affordable(spec)
}
