package plant_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/problem"
)

const puck = `
states: [{name: x, range: [-4, 4], limits: [-inf, 3]}, {name: y, range: [-2, 2]}]
inputs: [{name: u, weight: 1}, {name: v, weight: 1}]
cost: x^2 + y^2
period: 0.01
system: {equations: [u, v]}
constraints: `

func TestBreachesAreWhereTheConditionsFail(t *testing.T) {
	task := testplant.Learn(t, puck+`["hypot(x + 1.5, y) > 0.5", -1.5 < y <= 1.8, not (x > 1 and y > 1) or x > 2]`)
	p, gradient := task.Plant(0), make([]float64, 2)
	for _, s := range space.Scatter([]problem.Interval{{Low: -4, High: 4}, {Low: -2, High: 2}}, 500, 1, 1) {
		x, y := s[0], s[1]
		holds := x <= 3 && math.Hypot(x+1.5, y) > 0.5 && -1.5 < y && y <= 1.8 && (x <= 1 || y <= 1 || x > 2)
		if breach := p.Breach(s); holds != (breach == plant.Breach{}) {
			t.Fatalf("at %g the breach is %+v", s, breach)
		}
		for k := range task.Constraints {
			p.Slack(gradient, k, s)
			want := fd.Gradient(nil, func(x []float64) float64 { return p.Slack(nil, k, x) }, s, nil)
			if !floats.EqualApprox(gradient, want, 1e-5) {
				t.Fatalf("constraint %d at %g has the gradient %g; want %g", k, s, gradient, want)
			}
		}
	}
	breach := p.Breach([]float64{-1.5, 0.2})
	if breach.Condition.Text != "hypot(x + 1.5, y) > 0.5" || math.Abs(breach.Depth-0.3) > 1e-12 {
		t.Errorf("inside the circle, the breach is %g of %q", breach.Depth, breach.Condition.Text)
	}
}

func TestBadConstraintsAreNamed(t *testing.T) {
	for list, want := range map[string]string{
		"[x]":               "not an inequality",
		"[x == 1]":          "not an inequality",
		"[u < 1]":           "mentions an input",
		"[z < 1]":           `unknown name "z"`,
		"[hypot(x, y) > 1]": "put quotes round",
		"x > 1":             "must be a list",
		"[x > 1, x < 0]":    "hold nowhere",
		"[2 > 1]":           "does not change",
		"[sqrt(x) < 1]":     "not a number",
	} {
		spec, err := problem.Parse([]byte(puck+list), "p.yaml")
		if err == nil {
			_, err = plant.New(spec, nil, nil)
		}
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "constraints") {
			t.Errorf("%s gives %v; want %q", list, err, want)
		}
	}
}
