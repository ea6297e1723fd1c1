package integrate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Rates returns the largest |λ| of an n×n Jacobian, and the largest among the modes that ring or grow.
// An implicit method may step over the others. Both are 0 if the matrix is not finite.
func Rates(a []float64, n int) (fastest, undamped float64) {
	var eigen mat.Eigen
	if slices.ContainsFunc(a, func(v float64) bool { return v-v != 0 }) ||
		!eigen.Factorize(mat.NewDense(n, n, a), mat.EigenNone) {
		return 0, 0
	}
	for _, value := range eigen.Values(nil) {
		size := cmplx.Abs(value)
		fastest = max(fastest, size)
		if -real(value) < leastDamping*size {
			undamped = max(undamped, size)
		}
	}
	return fastest, undamped
}

// guarded takes a step of RK4 if the system is slow enough for that, and otherwise divides it.
// It keeps nothing from step to step, so that a run does not depend on those before it.
func (s *Stepper) guarded(x, u []float64, h float64) error {
	if done, err := s.stages(x, u, h, true); done || err != nil {
		return err
	}
	if err := s.linearise(x, u); err != nil {
		return err
	}
	fastest, undamped := Rates(s.a, len(x))
	steps := math.Ceil(h * fastest / resolved)
	switch {
	case h*fastest < tooFast:
		steps = 1
	case steps > cheapDivision && h*undamped < tooFast:
		return s.converge(x, u, h)
	case steps > maxDivision:
		return repeat(s.rosenbrock, x, u, h, maxDivision)
	}
	return repeat(s.rungeKutta, x, u, h, int(steps))
}

// converge doubles the implicit steps until the end state no longer changes. Controlling each step's error instead
// would follow the fast transient, of which nothing is left at the end.
func (s *Stepper) converge(x, u []float64, h float64) error {
	start, coarse := slices.Clone(x), make([]float64, len(x))
	for steps := 2; steps <= maxImplicitSteps; steps *= 2 {
		copy(coarse, x)
		copy(x, start)
		if err := repeat(s.rosenbrock, x, u, h, steps); err != nil {
			return err
		}
		if steps > 2 && s.distance(x, coarse) < agreement {
			break
		}
	}
	return nil
}

func repeat(step func(x, u []float64, h float64) error, x, u []float64, span float64, steps int) error {
	for range steps {
		if err := step(x, u, span/float64(steps)); err != nil {
			return err
		}
	}
	return nil
}

// distance returns the largest difference of two vectors, in ranges.
func (s *Stepper) distance(a, b []float64) (largest float64) {
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i])/s.spec.States[i].Range.Width())
	}
	return largest
}
