package rollout_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/acting"
)

func pose(t *testing.T, text string) (*plant.Task, *goal.Goal) {
	t.Helper()
	task := testplant.Learn(t, text)
	g, err := goal.Find(task)
	if err != nil {
		t.Fatal(err)
	}
	return task, g
}

type gain float64

func (k gain) Act(u []float64, s acting.Step) { u[0] = -float64(k) * s.Readings[0] }
func (gain) Reset()                           {}

// Under u = −kx held for h, xₙ = (1 − kh)ⁿx₀, and the cost is a geometric series.
func TestARunCostsWhatItsClosedFormSays(t *testing.T) {
	task, g := pose(t, `
states: [{name: x, range: [-2, 2]}]
inputs: [{name: u, weight: 0.5}]
cost: x^2
period: 0.1
discount: 0.3
system: {equations: [u]}`)
	p := task.Plant(0)
	loop := rollout.Loop{Costs: p, Goal: g, Actor: gain(2), Advance: p.Advance, Duration: 3}
	r, err := loop.Run(t.Context(), []float64{1.5})
	ratio := 0.8 * 0.8 * math.Exp(-0.03)
	want := 0.1 * (1 + 0.5*4) * 1.5 * 1.5 * (1 - math.Pow(ratio, 30)) / (1 - ratio)
	if err != nil || math.Abs(r.Cost-want) > 1e-6 || !r.Settled || r.High[0] != 1.5 {
		t.Errorf("the result is %+v, %v; want a cost of %g", r, err, want)
	}
}

const pendulum = `
states: [{name: theta, periodic: true}, {name: w, range: [-9, 9]}]
inputs: [{name: u, limits: [-1, 1], weight: 1}]
cost: 1 - cos(theta) + 0.01*w^2
period: 0.02
system: {equations: [w, 10*sin(theta) + u]}
`

func TestTheRestingStartIsWhereTheIdleMachineHangs(t *testing.T) {
	for name, c := range map[string]struct {
		edits []string
		want  float64
	}{
		"straight down":       {nil, math.Pi},
		"pulled to a side":    {[]string{"+ u]", "+ u + 0.5]"}, math.Pi + math.Asin(0.05)},
		"without wrap-around": {[]string{"periodic: true", "range: [-7, 7]", "1 - cos(theta)", "theta^2"}, math.Pi},
	} {
		task, g := pose(t, strings.NewReplacer(c.edits...).Replace(pendulum))
		rest := rollout.Resting(task, g)
		if rest == nil || math.Abs(math.Remainder(rest[0]-c.want, 2*math.Pi)) > 0.01 || math.Abs(rest[1]) > 0.02 {
			t.Errorf("%s: it rests at %g, not at %g", name, rest, c.want)
		}
	}
}

func TestSettingsAreNeverChosenOnAListedStart(t *testing.T) {
	task, g := pose(t, pendulum+"run: {starts: [[1, 0], [2, 1]]}")
	for _, x := range rollout.Starts(task, g, 20, 10) {
		if slices.ContainsFunc(task.Spec.Run.Starts, func(given []float64) bool { return slices.Equal(given, x) }) {
			t.Errorf("%g is listed", x)
		}
	}
}

func TestNoStartIsInsideAnObstacle(t *testing.T) {
	task, g := pose(t, `
states: [{name: x, range: [-2, 2]}, {name: y, range: [-2, 2]}]
inputs: [{name: u, weight: 1}, {name: v, weight: 1}]
cost: (x - 1.8)^2 + y^2
constraints: ["hypot(x, y) > 1.5"]
period: 0.02
system: {equations: [u, v]}`)
	starts := rollout.Scattered(task, g, 50, 1)
	inside := func(x []float64) bool { return math.Hypot(x[0], x[1]) < 1.5 }
	if len(starts) != 50 || slices.ContainsFunc(starts, inside) {
		t.Errorf("the starts are %.2g", starts)
	}
}
