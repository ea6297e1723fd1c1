package lsq

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// line returns the model of fitting a + b·t, at a = b = 0, to four points. A third variable has no effect.
func line(t *testing.T) *Model {
	jacobian := mat.NewDense(4, 3, []float64{1, 0, 0, 1, 1, 0, 1, 2, 0, 1, 3, 0})
	m, err := Linear(t.Context(), jacobian, []float64{-1, -3, -4, -8})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestALineIsFittedAsInClosedForm(t *testing.T) {
	for name, c := range map[string]struct {
		lower, upper float64 // of b
		want         []float64
	}{
		// b = cov(t, y)/var(t) = 11/5, and for any b the best a is 4 − 1.5·b.
		"free": {-9, 9, []float64{0.7, 2.2, 0}}, "bounded": {-9, 2, []float64{1, 2, 0}},
		"fixed": {-2, -2, []float64{7, -2, 0}},
	} {
		m := line(t)
		m.Lower[1], m.Upper[1] = c.lower, c.upper
		if got := m.Solve(t.Context(), 0); !floats.EqualApprox(got, c.want, 1e-12) {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
	// The sum of squares falls from 90 to 1.8.
	if got := line(t).Change([]float64{0.7, 2.2, 0}); math.Abs(got+44.1) > 1e-12 {
		t.Errorf("the loss changes by %g", got)
	}
}

func TestDampingInAMetricIsRidgeRegression(t *testing.T) {
	m := line(t)
	m.Metric = []float64{1, 3, 1}
	// The normal equations are [4+2 6; 6 14+6]·δ = (16, 35).
	if got := m.Solve(t.Context(), 2); !floats.EqualApprox(got, []float64{110.0 / 84, 114.0 / 84, 0}, 1e-12) {
		t.Errorf("got %g", got)
	}
}

func TestRidgeShrinksAMeanAsInClosedForm(t *testing.T) {
	factor, w, err := Ridge(t.Context(), mat.NewDense(1, 4, []float64{1, 1, 1, 1}), []float64{1, 3, 4, 8})
	if err != nil || math.Abs(w[0]-16.0/5) > 1e-9 || math.Abs(factor.LogDet()-math.Log(5)) > 1e-9 {
		t.Errorf("got %g and %v", w, err)
	}
}

// From this start, steps of Gauss–Newton alone raise the loss. With x ≤ ½, the minimum is at y = x².
func TestStepsReachTheMinimumOfRosenbrocksValley(t *testing.T) {
	residuals := func(z []float64) []float64 { return []float64{10 * (z[1] - z[0]*z[0]), 1 - z[0]} }
	for most, want := range map[float64][]float64{9: {1, 1}, 0.5: {0.5, 0.25}} {
		z := []float64{-1.2, 1}
		for range 100 {
			m, _ := Linear(t.Context(), mat.NewDense(2, 2, []float64{-20 * z[0], 10, -1, 0}), residuals(z))
			m.Upper[0] = most - z[0]
			m.Step(t.Context(), 1e-12, func(delta []float64) bool {
				floats.Add(delta, z)
				better := floats.Norm(residuals(delta), 2) < floats.Norm(residuals(z), 2)
				if better {
					z = delta
				}
				return better
			})
		}
		if !floats.EqualApprox(z, want, 1e-9) {
			t.Errorf("with x ≤ %g, got %g, want %g", most, z, want)
		}
	}
}

func TestAModelThatIsNotFiniteOffersNoStep(t *testing.T) {
	m := line(t)
	m.Gradient[0] = math.NaN()
	if m.Step(t.Context(), 1e-12, func([]float64) bool { return true }) {
		t.Error("a step was offered")
	}
}

// y is the sum of columns 1 and 2. Column 0 is the nearest to it alone, and so is taken first, and must go again.
func TestStepwiseFindsTheTrueTermsBehindADecoy(t *testing.T) {
	columns := mat.NewDense(4, 4, []float64{1, 1, 0.8, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1})
	chosen := Stepwise(make([]bool, 4), []int{0, 1, 2, 3}, 1e-9, func(chosen []bool) (criterion float64) {
		m, _ := Linear(t.Context(), columns.T(), []float64{-1, -1, 0, 0})
		for i, in := range chosen {
			if in {
				criterion += 0.01
			} else {
				m.Lower[i], m.Upper[i] = 0, 0
			}
		}
		return criterion + m.Change(m.Solve(t.Context(), 0))
	})
	if !slices.Equal(chosen, []bool{false, true, true, false}) {
		t.Errorf("chose %v", chosen)
	}
}
