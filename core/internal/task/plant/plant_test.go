package plant_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/testing/testplant"
)

// This has an angle, mixed units, dry friction, an input that cannot be zero, and a G that depends on the state.
const awkward = `
states:
  - {name: angle, periodic: true}
  - {name: speed, range: [-5, 5]}
  - {name: gap_mm, range: [100, 900]}
inputs:
  - {name: push, limits: [1, 4], weight: 1}
  - {name: twist, limits: [-2, 1], weight: 1}
cost: speed^2 + (gap_mm/100 - 4)^2
period: 0.01
system:
  equations:
    - speed
    - 3*sin(angle) - 0.5*tanh(speed/0.2) + twist*(2 + cos(angle))
    - 1e5*push/(gap_mm + 300) - 200 + 10*speed*cos(angle)
`

func TestTheModelMatchesTheSystemAtNewStates(t *testing.T) {
	task := testplant.Learn(t, awkward)
	p, u := task.Plant(0), []float64{2.5, -1.2}
	got, want, misses, sizes := make([]float64, 3), make([]float64, 3), make([]float64, 3), make([]float64, 3)
	for _, x := range space.Draw(task.Spec, 500, 99, 99) {
		_ = p.Derivative(got, x, u)
		testplant.Derivative(task.Spec, want, x, u)
		for i := range got {
			misses[i], sizes[i] = math.Hypot(misses[i], got[i]-want[i]), math.Hypot(sizes[i], want[i])
		}
	}
	floats.Div(misses, sizes)
	if floats.Max(misses) > 3e-3 {
		t.Errorf("the relative errors are %.2g", misses)
	}
}

func TestLineariseMatchesDifferences(t *testing.T) {
	task := testplant.Learn(t, awkward)
	p, u, got, want := task.Plant(0), []float64{2.5, -1.2}, mat.NewDense(3, 3, nil), mat.NewDense(3, 3, nil)
	for _, x := range space.Draw(task.Spec, 50, 99, 99) {
		p.Linearise(got.RawMatrix().Data, make([]float64, 6), x, u)
		fd.Jacobian(want, func(dst, x []float64) {
			_ = p.Derivative(dst, x, u)
		}, x, &fd.JacobianSettings{Formula: fd.Central})
		if !mat.EqualApprox(got, want, 1e-4) {
			t.Errorf("at %.3g the Jacobian is\n%.4g\nwant\n%.4g", x, mat.Formatted(got), mat.Formatted(want))
		}
	}
}
