package symbolic_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/symbolic"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

func compile(t *testing.T, text string) (*problem.Spec, *symbolic.Equations) {
	t.Helper()
	spec, e := testplant.Parse(t, text), new(symbolic.Equations)
	if err := e.Prepare(spec); err != nil {
		t.Fatal(err)
	}
	return spec, e
}

func plane(equations string) string {
	return `states: [{name: x, range: [0.5, 2]}, {name: y, range: [-2, 2]}]
inputs: [{name: u, limits: [-1, 1], weight: 1}, {name: w, limits: [0.5, 1], weight: 1}]
cost: x^2
period: 0.1
system: {equations: [` + equations + "]}"
}

func TestEquationsMatchTheirFormulas(t *testing.T) {
	for text, affine := range map[string]bool{
		testplant.Quadrotor: true,
		plane(`"u*exp(y)/x^3 + x^0.5", "w*tan(y/3) + max(x, y)^5 - x^-2"`): true,
		plane(`"u*w*abs(y)", "tanh(3*u) + x^w + atan2(y, x)"`):             false,
	} {
		spec, e := compile(t, text)
		samples := testplant.Samples(t, spec, testplant.Equations{Spec: spec}, 20, 1)
		if miss := testplant.Miss(e, samples); !(miss < 1e-14) || model.Affine(e) != affine {
			t.Errorf("%s: the error is %g, and affine is %v", spec.System.Equations, miss, model.Affine(e))
		}
		for _, s := range samples[:3] {
			testplant.CheckEvaluator(t, e, s)
		}
	}
}

func TestSlopesAreFiniteWhereTheFormulaIsZeroOverZero(t *testing.T) {
	_, e := compile(t, plane(`"u - y*hypot(y, u)", "2*y + u*hypot(y, u) + w"`))
	a, b := make([]float64, 4), make([]float64, 4)
	e.Evaluator().Linearise(a, b, []float64{1, 0}, []float64{0, 1})
	if !floats.EqualApprox(a, []float64{0, 0, 0, 2}, 1e-5) || !floats.EqualApprox(b, []float64{1, 0, 0, 1}, 1e-5) {
		t.Errorf("a = %g and b = %g", a, b)
	}
}

func TestASignIsRoundedOnlyNearZero(t *testing.T) {
	spec, e := compile(t, plane("y, u - sign(10*y)"))
	a, b, rates, u := make([]float64, 4), make([]float64, 4), make([]float64, 2), []float64{0, 1}
	e.Evaluator().Linearise(a, b, []float64{1, 0}, u)
	_ = e.Evaluator().Derivative(rates, []float64{1, 0.02}, u)
	if a[3] > -200 || a[3] < -400 || math.Abs(rates[1]+1) > 1e-4 {
		t.Errorf("the slope at rest is %g, and the friction at 1%% of the top speed %g", a[3], rates[1])
	}
	_ = symbolic.Exact(spec).Derivative(rates, []float64{1, 1e-9}, u)
	if rates[1] != -1 {
		t.Errorf("the friction as it is written is %g", rates[1])
	}
}

func TestCompiledStepsMatchPlainOnes(t *testing.T) {
	spec, e := compile(t, testplant.Quadrotor)
	system := testplant.Equations{Spec: spec}
	plain, fused := integrate.New(spec, system, 0), integrate.New(spec, e.Evaluator(), 0)
	plain.Trust(0)
	fused.Trust(0)
	samples := testplant.Samples(t, spec, system, 7, 2)
	var xs, us [][]float64
	for _, s := range samples {
		xs, us = append(xs, slices.Clone(s.State)), append(us, s.Input)
	}
	_ = fused.FlowAll(xs, us, 0.03, 0.01)
	for k, s := range samples {
		alone := slices.Clone(s.State)
		_ = fused.Flow(alone, s.Input, 0.03, 0.01)
		_ = plain.Flow(s.State, s.Input, 0.03, 0.01)
		if !slices.Equal(alone, xs[k]) || !(floats.Distance(alone, s.State, math.Inf(1)) < 1e-13) {
			t.Errorf("a flow ends at %g, with others at %g, and by plain RK4 at %g", alone, xs[k], s.State)
		}
	}
}
