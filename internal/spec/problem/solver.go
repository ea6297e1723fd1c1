package problem

import (
	"cmp"
	"fmt"
	"slices"
)

// The values of Solver.Name.
const (
	Lattice = "lattice"
	Dense   = "dense"
	Paths   = "paths"
)

// Solver holds optional settings. A zero value is chosen from the data.
type Solver struct {
	Name    string  `mapstructure:"name"`
	Seed    int     `mapstructure:"seed"`
	Samples int     `mapstructure:"samples"` // the most states to sample
	Seconds float64 `mapstructure:"seconds"` // work to spend, in seconds of a nominal machine
	Memory  float64 `mapstructure:"memory"`  // GB
	Horizon float64 `mapstructure:"horizon"`
	Epsilon float64 `mapstructure:"epsilon"` // diffusion that the solver assumes beyond the states' noise
	Explore bool    `mapstructure:"explore"` // Accept a policy from logs that goes mostly where they have no data.

	Centres   int     `mapstructure:"centres"`
	Lattice   []int   `mapstructure:"lattice"` // centres along each axis
	Tau       float64 `mapstructure:"tau"`
	Levels    int     `mapstructure:"levels"`
	Handover  Choice  `mapstructure:"handover"`
	Lookahead Choice  `mapstructure:"lookahead"`

	DenseSettings `mapstructure:",squash"`
}

// Choice is written auto, off, or a positive number. Its zero value is auto.
type Choice struct {
	Off   bool
	Value float64
}

// DefaultMemory is the memory budget in GB.
const DefaultMemory = 2

func (s *Spec) checkSolver() error {
	solver := &s.Solver
	if solver.Name != Lattice && solver.Name != Paths && solver.Name != Dense {
		return s.Errorf("solver.name", "is %q; choose lattice, paths or dense", solver.Name)
	}
	if err := cmp.Or(
		s.atLeast("solver.samples", solver.Samples, 16),
		s.positive("solver.seconds", solver.Seconds),
		s.positive("solver.memory", solver.Memory),
		s.positive("solver.horizon", solver.Horizon),
		s.notNegative("solver.epsilon", solver.Epsilon),
		s.atLeast("solver.centres", solver.Centres, 16),
		s.positive("solver.tau", solver.Tau),
		s.atLeast("solver.levels", solver.Levels, 2),
		s.onePerState("solver.lattice", solver.Lattice, 3),
	); err != nil {
		return err
	}
	if solver.Name != Lattice {
		for _, key := range latticeKeys {
			if s.Has("solver." + key) {
				return s.Errorf("solver."+key, "belongs to the lattice solver; remove it, or remove name: %s", solver.Name)
			}
		}
	} else if s.Has("solver.centres") && s.Has("solver.lattice") {
		return s.Errorf("solver.centres", "lattice fixes the number of centres too; keep one")
	}
	if solver.Name == Paths && s.Has("solver.epsilon") {
		return s.Errorf("solver.epsilon", "is a diffusion, which paths do not have; remove it, or remove name: paths")
	}
	return s.checkDense()
}

var latticeKeys = []string{"centres", "lattice", "tau", "levels", "handover", "lookahead"}

// NamesSolver reports whether the problem chooses its solver, by name or by one of the lattice's settings.
func (s *Spec) NamesSolver() bool {
	has := func(key string) bool { return s.Has("solver." + key) }
	return has("name") || has("epsilon") || slices.ContainsFunc(latticeKeys, has)
}

func (s *Spec) onePerState(key string, counts []int, least int) error {
	if s.Has(key) && len(counts) != len(s.States) {
		return s.Errorf(key, "has %d entries for %d states; give one for each", len(counts), len(s.States))
	}
	for i, count := range counts {
		if err := s.atLeast(fmt.Sprintf("%s[%d]", key, i), count, least); err != nil {
			return err
		}
	}
	return nil
}
