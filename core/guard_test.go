package core_test

import (
	"math"
	"testing"
)

// One heater warms two rooms, and the sun only the first, whose goal is just under its limit.
// No input can bring both to their goals, and the best compromise is past the limit.
func TestALimitIsKeptBehindAnEstimatorUnderASteadyDisturbance(t *testing.T) {
	const sun, band, late, period = 0.05, 0.4, 2, 0.1
	c := mustLearn(t, `{states: [{name: a, range: [-1, 1], limits: [-1, 0.5]}, {name: b, range: [-1, 1]}], period: 0.1,
inputs: [{name: u, limits: [-3, 3], weight: 0.01, delay: 0.2, dead_band: 0.4}], cost: (a - 0.49)^2 + (b - 0.49)^2,
system: {equations: [u - a, 2*(u - b)]}, solver: {centres: 900, lookahead: off}}`).Controller()
	x, u, sent, warmest := []float64{0, 0}, []float64{0}, make([]float64, late), 0.0
	for k := range 150 {
		if err := c.Act(u, x); err != nil {
			t.Fatal(err)
		}
		sent = append(sent, u[0])
		heat := math.Copysign(max(0, math.Abs(sent[k])-band), sent[k])
		x[0] += (x[0] - heat - sun) * math.Expm1(-period)
		x[1] += (x[1] - heat) * math.Expm1(-2*period)
		if k >= 50 { // The filter has found the sun.
			warmest = max(warmest, x[0])
		}
	}
	if warmest > 0.5 || warmest < 0.499 {
		t.Errorf("the first room reaches %.5f, and its limit is 0.5", warmest)
	}
	if count := testing.AllocsPerRun(10, func() { _ = c.Act(u, x) }); count > 0 {
		t.Errorf("acting allocates %g times", count)
	}
}
