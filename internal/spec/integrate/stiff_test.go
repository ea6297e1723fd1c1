package integrate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/internal/spec/problem"
)

type counted struct {
	rates func(dst, x []float64)
	calls int
}

func (c *counted) Derivative(dst, x, _ []float64) error {
	c.calls++
	c.rates(dst, x)
	return nil
}

func linear(a *mat.Dense) *counted {
	return &counted{rates: func(dst, x []float64) {
		mat.NewVecDense(len(x), dst).MulVec(a, mat.NewVecDense(len(x), x))
	}}
}

func unitBox(states int, period float64) *problem.Spec {
	state := problem.State{Range: problem.Interval{Low: -1, High: 1}}
	return &problem.Spec{States: slices.Repeat([]problem.State{state}, states), Period: period}
}

// The fast mode lies along no axis, and is from barely to millions of times faster than the step.
func TestLinearSystemsMatchTheMatrixExponential(t *testing.T) {
	const period = 0.004
	random := rand.New(rand.NewPCG(1, 1))
	for rate := 500.0; rate < 1e10; rate *= 2.3 {
		basis := mat.NewDense(3, 3, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1})
		basis.Apply(func(_, _ int, v float64) float64 { return v + 0.2*random.NormFloat64() }, basis)
		var inverse, a, flow mat.Dense
		if err := inverse.Inverse(basis); err != nil {
			t.Fatal(err)
		}
		a.Product(basis, mat.NewDiagDense(3, []float64{-rate, -20, 5}), &inverse)
		decays := []float64{math.Exp(-rate * period), math.Exp(-20 * period), math.Exp(5 * period)}
		flow.Product(basis, mat.NewDiagDense(3, decays), &inverse)
		x, want, system := []float64{0.5, -0.3, 0.8}, make([]float64, 3), linear(&a)
		linear(&flow).rates(want, x)
		if err := New(unitBox(3, period), system, 0).Period(x, nil); err != nil {
			t.Fatal(err)
		}
		if !floats.EqualApprox(x, want, 2e-4) || system.calls > 800 {
			t.Errorf("at the rate %.3g, %d calls give %g, want %g", rate, system.calls, x, want)
		}
	}
}

func TestAFastModeThatRingsIsFollowed(t *testing.T) {
	const period, rate = 0.005, 20_000
	x := []float64{1, 0}
	_ = New(unitBox(2, period), linear(mat.NewDense(2, 2, []float64{0, -rate, rate, 0})), 0).Period(x, nil)
	if sin, cos := math.Sincos(rate * period); math.Hypot(x[0]-cos, x[1]-sin) > 0.06 {
		t.Errorf("the state is %g, want %g and %g", x, cos, sin)
	}
}

// z settles at once on z³ + z = 2x, so x decays at a rate that has a closed form at the start.
func TestANonlinearFastStateSettles(t *testing.T) {
	const period = 0.001
	system := &counted{rates: func(dst, x []float64) { dst[0], dst[1] = -x[1], 1e7*(2*x[0]-x[1]-x[1]*x[1]*x[1]) }}
	x := []float64{1, -1}
	_ = New(unitBox(2, period), system, 0).Period(x, nil)
	if !floats.EqualApprox(x, []float64{1 - period, 1 - period/2}, 1e-5) {
		t.Errorf("the state is %g", x)
	}
}

func TestASlowSystemTakesPlainSteps(t *testing.T) {
	system := &counted{rates: func(dst, x []float64) { dst[0], dst[1] = x[1], -9*math.Sin(x[0]) }}
	watched, plain, trusting := []float64{0.9, 0}, []float64{0.9, 0}, New(unitBox(2, 1), system, 0)
	_ = New(unitBox(2, 1), system, 0).Period(watched, nil)
	calls := system.calls
	trusting.Trust(0)
	_ = trusting.Period(plain, nil)
	if !slices.Equal(watched, plain) || calls != 4/RunStep {
		t.Errorf("%d calls give %g, and plain RK4 %g", calls, watched, plain)
	}
}

func TestImplicitStepsHaveOrderThree(t *testing.T) {
	miss := func(steps int) float64 {
		s := New(unitBox(1, 1), &counted{rates: func(dst, x []float64) { dst[0] = math.Cos(x[0]) }}, 0)
		s.Trust(steps)
		x := []float64{0}
		_ = s.Flow(x, nil, 1, 1)
		return math.Abs(x[0] - math.Atan(math.Sinh(1)))
	}
	if ratio := miss(8) / miss(16); ratio < 7 || ratio > 10 {
		t.Errorf("twice the steps divide the error by %g", ratio)
	}
}
