package expression

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var names = []string{"x", "Vitesse_é", "</b>"}

func TestValuesAndDerivatives(t *testing.T) {
	const x, v, w = 0.3, -1.2, 2.5
	for text, want := range map[string]float64{
		"-x^2 + 2^-1 + 1/2 + 1e-3":                    -x*x + 1.001,
		"2^3^2*x**3 − pi":                             512*x*x*x - math.Pi,
		`$env["</b>"]^x / Vitesse_é`:                  math.Pow(w, x) / v,
		"sin(x)*cos(Vitesse_é) + tan(x)":              math.Sin(x)*math.Cos(v) + math.Tan(x),
		"asin(x)*acos(x)*atan(Vitesse_é)":             math.Asin(x) * math.Acos(x) * math.Atan(v),
		"sinh(x)*cosh(x)*tanh(Vitesse_é)":             math.Sinh(x) * math.Cosh(x) * math.Tanh(v),
		"exp(x)*log(x)*sqrt(x)":                       math.Exp(x) * math.Log(x) * math.Sqrt(x),
		"atan2(x, Vitesse_é)*hypot(x, Vitesse_é)":     math.Atan2(x, v) * math.Hypot(x, v),
		"abs(Vitesse_é)^3*sign(Vitesse_é) + floor(x)": v * v * v,
		"min(1, x, 2)*max(x, 0)*clip(Vitesse_é,-1,1)": -x * x,
		"wrap(x + 4*pi)^2 + Vitesse_é % 1":            x*x + 0.8,
		"x > 0 and not (x >= 1 or x == 2) ? x^2 : 7":  x * x,
		"(x != 1) + (x <= 0)":                         1,
	} {
		parsed, err := Parse(text, names)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		e, at := parsed.Evaluator(), []float64{x, v, w}
		gradient, hessian := make([]float64, 3), make([]float64, 9)
		if got := e.Quadratic(gradient, hessian, at); math.Abs(got-want) > 1e-12 || got != e.Value(at) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
		if want := fd.Gradient(nil, e.Value, at,
			&fd.Settings{Formula: fd.Central}); !floats.EqualApprox(gradient, want, 1e-6) {
			t.Errorf("%s: gradient %v, want %v", text, gradient, want)
		}
		differences := mat.NewSymDense(3, nil)
		fd.Hessian(differences, e.Value, at, &fd.Settings{Formula: fd.Central, Step: 1e-4})
		if !mat.EqualApprox(mat.NewDense(3, 3, hessian), differences, 1e-4) {
			t.Errorf("%s: Hessian %v, want %v", text, hessian, mat.Formatted(differences))
		}
	}
}

func TestFaultsNameTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"vitesse_é^2":                `did you mean "Vitesse_é"`,
		"sine(x)":                    `did you mean "sin`,
		"2 x":                        "write products with *",
		"θ̇ + 2 x":                   `character 16 of "$env[\"θ̇\"] + 2 x"`,
		"(x":                         "brackets",
		"atan2(x)":                   "takes 2",
		`"x"`:                        "not arithmetic",
		"1..5":                       "not arithmetic",
		strings.Repeat("x+", 20_000): "limit",
	} {
		if _, err := Parse(text, names); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", text, err, want)
		}
	}
}

func TestAccentsAreReadHoweverTheyAreEncoded(t *testing.T) {
	for _, declared := range []string{"é", "e\u0301"} {
		parsed, err := Parse("é + 10*e\u0301 – θ̇^2 + $env['θ̇ − 1']", []string{declared, "θ̇", "θ̇ − 1"})
		if err != nil {
			t.Fatal(err)
		}
		if got := parsed.Evaluator().Value([]float64{2, 3, 100}); got != 113 {
			t.Errorf("with %+q: got %v, want 113", declared, got)
		}
	}
}
