package probe_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/probe"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

func plane(equations string) string {
	return `states: [{name: x, range: [-2, 2]}, {name: v, range: [-3, 3]}]
inputs: [{name: u, limits: [-1, 1], weight: 1}, {name: w, limits: [0.5, 2], weight: 1}]
cost: x^2
period: 0.02
system: {equations: [` + equations + "]}"
}

// hidden returns a problem without its equations, and the system that follows them.
func hidden(t *testing.T, text string) (*problem.Spec, testplant.Equations) {
	bare, _, _ := strings.Cut(text, "system:")
	return testplant.Parse(t, bare), testplant.Equations{Spec: testplant.Parse(t, text)}
}

func learn(t *testing.T, spec *problem.Spec, system testplant.Equations, most int) *probe.Result {
	t.Helper()
	r, err := probe.Learn(t.Context(), spec, func(_ context.Context, batch []probe.Sample) error {
		for _, s := range batch {
			for j, input := range spec.Inputs {
				if !input.Limits.Contains(s.Input[j]) {
					t.Fatalf("a probe has the input %g", s.Input)
				}
			}
			_ = system.Derivative(s.Derivative, s.State, s.Input)
		}
		return nil
	}, most, func(string, int, int) {})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// judge checks a result's kind, and its error on new samples under any inputs.
func judge(t *testing.T, r *probe.Result, system testplant.Equations, kind string, tolerance float64) {
	t.Helper()
	fresh := testplant.Samples(t, system.Spec, system, 200, 1)
	if miss := testplant.Miss(r.Dynamics, fresh); r.Kind != kind || !(miss < tolerance) {
		t.Errorf("the model is %s, with the error %.2g (it says %.2g); want %s", r.Kind, miss, r.Errors, kind)
	}
	testplant.CheckEvaluator(t, r.Dynamics, fresh[0])
}

func TestTheFirstKindWithinTheTargetIsChosen(t *testing.T) {
	for _, c := range []struct{ name, text, kind string }{
		{"a spring", plane("v, u + w - 3*x"), summary.Mechanics},
		{"a bump in its track", plane("v, u + w - 3*x + 0.5*exp(-4*x^2 - v^2)"), summary.MechanicsKernel},
		{"no velocity", plane("u*cos(v), w*x"), summary.Kernel},
		{"fine ripples", plane("sin(40*x*v) + u, w"), summary.Equations},
		{"a quadrotor", testplant.Quadrotor, summary.Equations},
	} {
		t.Run(c.name, func(t *testing.T) {
			system := testplant.Equations{Spec: testplant.Parse(t, c.text)}
			judge(t, learn(t, system.Spec, system, 128), system, c.kind, generator.TargetError)
		})
	}
}

func TestASimulatorThatStepsGivesItsTrueMechanics(t *testing.T) {
	const step = 0.005
	spec, system := hidden(t, plane("v, 9*sin(x) - 2*v + 5*u + w"))
	stepper := integrate.New(spec, system, 0)
	spec.System.Step = step
	r, err := probe.Learn(t.Context(), spec, func(_ context.Context, batch []probe.Sample) error {
		for _, s := range batch {
			copy(s.Derivative, s.State)
			_ = stepper.Flow(s.Derivative, s.Input, step, step)
			floats.Sub(s.Derivative, s.State)
			floats.Scale(1/step, s.Derivative)
		}
		return nil
	}, 64, func(string, int, int) {})
	if err != nil {
		t.Fatal(err)
	}
	judge(t, r, system, summary.Mechanics, 1e-4)
}

func TestEquationsThatTheSystemDoesNotFollowAreNotUsed(t *testing.T) {
	system := testplant.Equations{Spec: testplant.Parse(t, plane("sin(40*x*v) + u, w"))}
	r := learn(t, testplant.Parse(t, plane("sin(40*x*v) + 1.1*u, w")), system, 48)
	if r.Kind != summary.Kernel || r.Errors[0] < 0.2 {
		t.Errorf("the model is %s, with the errors %g", r.Kind, r.Errors)
	}
}

func TestOnlyNonaffineInputsAreLifted(t *testing.T) {
	for equations, nonaffine := range map[string][]int{
		"x, w^2 + u*x": {1}, "w*tan(u), v*w": {0}, "v + u^3, 1/w": {0, 1}, "v, u*w": {0},
	} {
		spec, system := hidden(t, plane(equations))
		r := learn(t, spec, system, 128)
		judge(t, r, system, summary.Kernel, 2*generator.TargetError)
		if lifted, ok := r.Dynamics.(*generator.LiftedTables); !ok || !slices.Equal(lifted.Nonaffine, nonaffine) {
			t.Errorf("%s: the model is a %T that does not lift just %d", equations, r.Dynamics, nonaffine)
		}
	}
}

func TestMechanicsTakesInputsThatAreNotAffine(t *testing.T) {
	for equations, tolerance := range map[string]float64{
		"v, u*abs(u) - w^2*sin(x)": 1e-8, "v, w + tan(u) - x": 2e-4,
	} {
		spec, system := hidden(t, plane(equations))
		r := learn(t, spec, system, 128)
		judge(t, r, system, summary.Mechanics, tolerance)
		if model.Affine(r.Dynamics) {
			t.Errorf("%s is said to be affine", equations)
		}
	}
}

func TestObservedSamples(t *testing.T) {
	for equations, kind := range map[string]string{
		"v, u + w - sin(x)": summary.Mechanics, "u*cos(v), w*x": summary.Kernel, "x, u^2 + w": summary.Kernel,
	} {
		spec, system := hidden(t, plane(equations))
		r, err := probe.Observe(t.Context(), spec, testplant.Samples(t, spec, system, 160, 5))
		if err != nil {
			t.Fatal(err)
		}
		judge(t, r, system, kind, 0.005)
		if model.Affine(r.Dynamics) == strings.Contains(equations, "^") {
			t.Errorf("%s: affine is %v", equations, model.Affine(r.Dynamics))
		}
	}
}

func TestRefiningFindsWhatTheFirstSamplesMissed(t *testing.T) {
	spec, system := hidden(t, plane("v, u + w - x + exp(-9*((x - 1.3)^2 + (v - 2)^2))"))
	first := learn(t, spec, system, 32)
	extra := [][]float64{{math.NaN(), 0}, {99, 0}, first.States[0]}
	for k := range 64 {
		extra = append(extra, []float64{0.8 + float64(k/8)/7, 1.5 + float64(k%8)/7})
	}
	refined, err := first.Refine(t.Context(), extra)
	if err != nil {
		t.Fatal(err)
	}
	if len(first.States) != 32 || len(refined.States) != 32+65 {
		t.Errorf("%d states became %d", len(first.States), len(refined.States))
	}
	before, after := make([]float64, 2), make([]float64, 2)
	_ = first.Dynamics.Evaluator().Derivative(before, []float64{1.3, 2}, []float64{0.3, 1})
	_ = refined.Dynamics.Evaluator().Derivative(after, []float64{1.3, 2}, []float64{0.3, 1})
	if before[1] > 0.5 || math.Abs(after[1]-1) > 0.05 {
		t.Errorf("the bump of 1 was %g, and is now %g", before[1], after[1])
	}
}

func TestProbesStayWithinLimitsThatExcludeZero(t *testing.T) {
	base, steps := probe.Inputs(testplant.Parse(t, plane("v, u")))
	if !slices.Equal(base, []float64{0, 0.5}) || !slices.Equal(steps, []float64{1, 1.5}) {
		t.Errorf("the base is %g, and the steps %g", base, steps)
	}
}
