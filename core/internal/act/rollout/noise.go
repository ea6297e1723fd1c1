package rollout

import (
	"math"

	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Seed returns the seed of all that is random in the run from a start.
func Seed(spec *problem.Spec, start []float64) uint64 {
	const fnvPrime = 1099511628211
	seed := uint64(spec.Solver.Seed)
	for _, value := range start {
		seed = seed*fnvPrime + math.Float64bits(value)
	}
	return seed
}

// Disturbed returns a Loop's Advance: a period of the runner, and then of the problem's process noise.
func Disturbed(spec *problem.Spec, runner integrate.Runner, start []float64) func(x, u []float64) error {
	noise := integrate.New(spec, nil, Seed(spec, start))
	return func(x, u []float64) error {
		err := runner.Period(x, u)
		noise.Disturb(x, spec.Period)
		return err
	}
}
