package integrate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/internal/spec/problem"
)

// decay is ẋ = u − x.
type decay struct{}

func (decay) Derivative(dst, x, u []float64) error {
	dst[0] = u[0] - x[0]
	return nil
}

func TestOnePeriodMatchesTheClosedForm(t *testing.T) {
	for name, c := range map[string]struct {
		spec problem.Spec
		want float64
	}{
		"flow": {problem.Spec{States: []problem.State{{}}}, 2 - math.Exp(-0.5)},
		"map":  {problem.Spec{States: []problem.State{{}}, System: problem.System{Step: 0.25}}, 2 - 0.75*0.75},
		"saturated": {
			problem.Spec{States: []problem.State{{Saturates: true, Range: problem.Interval{High: 1.1}}}}, 1.1,
		},
	} {
		c.spec.Period = 0.5
		x := []float64{1}
		if err := New(&c.spec, decay{}, 1).Period(x, []float64{2}); err != nil || math.Abs(x[0]-c.want) > 1e-10 {
			t.Errorf("%s: got %v, %v; want %v", name, x[0], err, c.want)
		}
	}
}

func TestNoiseGivesTheOrnsteinUhlenbeckVariance(t *testing.T) {
	const epsilon = 0.3 // The stationary variance of ẋ = −x + √(2ε) Ẇ is ε.
	stepper := New(&problem.Spec{Period: 0.02, States: []problem.State{{Noise: epsilon}}}, decay{}, 1)
	x, path := []float64{0}, make([]float64, 200_000)
	for i := range path {
		if err := stepper.Period(x, []float64{0}); err != nil {
			t.Fatal(err)
		}
		path[i] = x[0]
	}
	if got := stat.Variance(path, nil); math.Abs(got-epsilon) > 0.1*epsilon {
		t.Errorf("variance %v, want %v", got, epsilon)
	}
}
