package mechanics_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/testslow"
)

func mustFit(t *testing.T, spec *problem.Spec, system integrate.System, tolerance float64) *mechanics.Model {
	t.Helper()
	m := mechanics.Fit(t.Context(), spec, testplant.Samples(t, spec, system, 384, 1))
	if m == nil {
		t.Fatal("no model was found")
	}
	fresh := testplant.Samples(t, spec, system, 200, 2)
	miss := testplant.Miss(m, fresh)
	t.Logf("%d terms, error %.2g, work %d", len(m.Terms), miss, m.Work())
	if !(miss < tolerance) {
		t.Errorf("the error on new samples is %.2g", miss)
	}
	testplant.CheckEvaluator(t, m, fresh[0])
	return m
}

func TestSkewedRobotsAreLearnedExactly(t *testing.T) {
	testslow.SkipIfShort(t)
	for k, c := range []struct {
		kinds                    string
		tree, shuffled, friction bool
	}{
		{kinds: "H", friction: true}, {kinds: "hs", friction: true}, {kinds: "sh", shuffled: true},
		{kinds: "HHH"}, {kinds: "Hsh", shuffled: true, friction: true}, {kinds: "ssH", tree: true},
		{kinds: "HHHH", friction: true}, {kinds: "sHhs"}, {kinds: "HsHH", tree: true, shuffled: true},
	} {
		t.Run(c.kinds, func(t *testing.T) {
			r := newRobot(rand.New(rand.NewPCG(uint64(k), 0)), c.kinds, c.tree, c.shuffled, c.friction)
			mustFit(t, testplant.Parse(t, r.problem()), r, 1e-5)
		})
	}
}

const (
	angle  = "{name: a, periodic: true}, {name: w, range: [-9, 9]}"
	ending = "\ninputs: [{name: u, limits: [-2, 2], weight: 1}]\ncost: a^2\nperiod: 0.01\n"
)

func parse(t *testing.T, states, equations string) *problem.Spec {
	return testplant.Parse(t, "states: ["+states+"]"+ending+"system: {equations: ["+equations+"]}")
}

func TestMachinesBeyondPlainJoints(t *testing.T) {
	for _, c := range []struct{ name, states, equations string }{
		{"a current", angle + ", {name: i, range: [-3, 3]}", "w, 9*sin(a) + 4*i, 50*(u - i - 0.1*w)"},
		{"a wheel", angle + ", {name: s, range: [-90, 90]}", "w, 9*sin(a) - u + 0.1*s, 21*u - 9*sin(a) - 2.1*s"},
		{"a thruster", angle + ", {name: x, range: [-1, 1]}, {name: v, range: [-1, 1]}", "w, u, v, u*sin(a) - 1"},
		{"cogging", angle, "w, sin(a) + u - 0.3*sin(6*a + 1)"},
		{"a spring that hardens", "{name: a, range: [-2, 2]}, {name: w, range: [-9, 9]}", "w, u - a - 2*a^3"},
		{"drag", angle, "w, sin(a) + u - 0.1*w*abs(w)"},
		{"a crank", angle, "w, (u - 0.3*sin(2*a)*w^2)/(1 + 0.6*sin(a)^2)"},
	} {
		t.Run(c.name, func(t *testing.T) {
			spec := parse(t, c.states, c.equations)
			mustFit(t, spec, testplant.Equations{Spec: spec}, 1e-8)
		})
	}
}

func TestASemiImplicitEulerStepIsExact(t *testing.T) {
	spec := parse(t, angle, "w + 0.05*(15*sin(a) + 3*u), 15*sin(a) + 3*u")
	spec.System.Step = 0.05
	mustFit(t, spec, testplant.Equations{Spec: spec}, 1e-8)
}

func TestWeightsArePhysical(t *testing.T) {
	spec := parse(t, angle, "w, (u + 4.9*sin(a) - 0.1*w - 0.4*tanh(w/0.3))/0.33")
	m := mustFit(t, spec, testplant.Equations{Spec: spec}, 1e-8)
	want := map[mechanics.Kind]float64{
		mechanics.Inertia: 0.33, mechanics.Potential: 4.9, mechanics.Viscous: 0.1, mechanics.Dry: 0.4,
		mechanics.Input: 1,
	}
	for k, term := range m.Terms {
		wrongWidth := term.Kind == mechanics.Dry && math.Abs(term.Width-0.3) > 1e-7
		if wrongWidth || math.Abs(m.Weights[k]-want[term.Kind]) > 1e-7 {
			t.Errorf("%+v has the weight %g", term, m.Weights[k])
		}
	}
	if len(m.Terms) != len(want) {
		t.Errorf("the terms are %+v", m.Terms)
	}
	s, features := testplant.Samples(t, spec, testplant.Equations{Spec: spec}, 1, 3)[0], make([]float64, len(m.Terms))
	m.Features(features, s.State, s.Derivative[1:], s.Input)
	if unbalanced := floats.Dot(features, m.Weights); math.Abs(unbalanced) > 1e-7 {
		t.Errorf("the forces sum to %g", unbalanced)
	}
}

func TestASystemWithoutVelocitiesIsNotMechanical(t *testing.T) {
	spec := parse(t, angle, "u*cos(a), w*sin(a)")
	samples := testplant.Samples(t, spec, testplant.Equations{Spec: spec}, 99, 1)
	if m := mechanics.Fit(t.Context(), spec, samples); m != nil {
		t.Errorf("found the joints %+v", m.Joints)
	}
}

func TestStoredModelsAreChecked(t *testing.T) {
	spec := parse(t, angle, "w, u + sin(a) - 0.2*tanh(w)")
	system := testplant.Equations{Spec: spec}
	text, err := json.Marshal(mustFit(t, spec, system, 1e-8))
	if err != nil {
		t.Fatal(err)
	}
	read := func(text string) (*mechanics.Model, error) {
		m := new(mechanics.Model)
		if err := json.Unmarshal([]byte(text), m); err != nil {
			t.Fatal(err)
		}
		return m, m.Prepare(spec)
	}
	if m, err := read(string(text)); err != nil || testplant.Miss(m, testplant.Samples(t, spec, system, 9, 4)) > 1e-8 {
		t.Errorf("the stored model differs, or gives %v", err)
	}
	for _, edit := range [][2]string{
		{`"velocity":1`, `"velocity":2`}, {`"velocity":1`, `"velocity":0`}, {`"harmonics":[1]`, `"harmonics":[1,1]`},
		{`"harmonics":[1]`, `"harmonics":[999999999]`}, {`"input"`, `"input","column":1`}, {`"input"`, `"magic"`},
		{`"inertia"`, `"inertia","row":-1`}, {`"weights":[`, `"weights":[1,`}, {`"width":`, `"width":-`},
	} {
		if _, err := read(strings.Replace(string(text), edit[0], edit[1], 1)); err == nil {
			t.Errorf("%s in place of %s was taken", edit[1], edit[0])
		}
	}
}
