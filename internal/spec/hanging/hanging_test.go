package hanging_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/khjb/khjb/internal/spec/hanging"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/testrig"
)

func TestAMachineHangsWhereItIsStableAndAwayFromItsGoal(t *testing.T) {
	// Two unit pendulums, with b measured from a. Both hang at zero.
	const chain, weightless = "[v, -sin(a) + u, w, sin(a) - sin(a + b) - u]", "[v, u, w, 0]"
	for name, c := range map[string]struct {
		cost, equations string
		rest, want      [2]float64
		found           bool
	}{
		"folded costs most":         {"cos(a) - cos(b)", chain, [2]float64{math.Pi, 0}, [2]float64{0, 0}, true},
		"from another rest":         {"cos(a) - cos(b)", chain, [2]float64{0, math.Pi}, [2]float64{0, 0}, true},
		"the goal is to hang":       {"-cos(a) - cos(a + b)", chain, [2]float64{0, 0}, [2]float64{math.Pi, 0}, true},
		"all are equally stable":    {"cos(a) - cos(b)", weightless, [2]float64{0, 0}, [2]float64{0, math.Pi}, true},
		"an angle that has no cost": {"-cos(a)", weightless, [2]float64{0, 1}, [2]float64{math.Pi, 1}, true},
		"no angle has a cost":       {"v^2", chain, [2]float64{1, 2}, [2]float64{1, 2}, false},
	} {
		p := testrig.Parse(t, fmt.Sprintf(`
states: [{name: a, periodic: true}, {name: v, range: [-9, 9]}, {name: b, periodic: true}, {name: w, range: [-9, 9]}]
inputs: [{name: u, weight: 1}]
cost: %s
period: 0.01
system: {equations: %s}`, c.cost, c.equations))
		system, err := p.Equations()
		if err != nil {
			t.Fatal(err)
		}
		x, found := hanging.State(problem.Of(p), system, []float64{c.rest[0], 0, c.rest[1], 0}, 1e-9)
		if math.Cos(x[0]-c.want[0])+math.Cos(x[2]-c.want[1]) < 2-1e-9 || x[1] != 0 || x[3] != 0 || found != c.found {
			t.Errorf("%s: got %.3f and %v, want the angles %.3f and %v", name, x, found, c.want, c.found)
		}
	}
}
