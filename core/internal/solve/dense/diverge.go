package dense

import (
	"errors"
	"fmt"
	"math"

	"github.com/khjb/khjb/core/internal/numeric/kernel"
	"github.com/khjb/khjb/core/internal/numeric/linalg"
)

// bounds are rates of cost, per second of horizon, between which any sane value function lies.
type bounds struct{ floor, ceiling float64 }

// No policy costs less than the least q, so an undershoot by the whole spread of q is no
// error of approximation. Above there is no such law, for a run may leave the samples.
func newBounds(samples []Sample) bounds {
	least, most := 0.0, 0.0
	for _, sample := range samples {
		least, most = min(least, sample.Cost), max(most, sample.Cost)
	}
	size := max(most-least, math.SmallestNonzeroFloat32)
	return bounds{least - size, most + blowUp*size}
}

// broken says what is wrong with the values after a horizon, if anything.
func (b bounds) broken(values []float64, horizon float64) string {
	for _, value := range values {
		switch {
		case !(value <= b.ceiling*horizon):
			return "grew without bound"
		case value < b.floor*horizon:
			return fmt.Sprintf("fell to %.3g, far below what any run can cost", value)
		}
	}
	return ""
}

func (s *scheme) remedy() string {
	if s.Kernel.Shape == kernel.Laplace {
		return "raise solver.epsilon, which damps this kernel, shorten solver.time_step, give the inputs limits, or use the lattice solver, which cannot diverge"
	}
	return "raise solver.lengthscale or solver.ridge, shorten solver.time_step, try kernel: laplace, or use the lattice solver, which cannot diverge"
}

// explain turns a failed factorisation into advice.
func (s *scheme) explain(err error) error {
	if errors.Is(err, linalg.ErrIndefinite) || errors.Is(err, linalg.ErrSingular) {
		return fmt.Errorf("%w before its first step: the kernel matrix is singular to working precision; raise solver.ridge from %g", ErrDiverged, s.Ridge)
	}
	return err
}
