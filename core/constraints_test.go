package core_test

import (
	"math"
	"os"
	"testing"

	"github.com/khjb/khjb/internal/testing/testfiles"
	"github.com/khjb/khjb/internal/testing/testslow"
)

func TestAConverterRidesItsCurrentLimit(t *testing.T) {
	text, err := os.ReadFile(testfiles.Repo("bench/cases/problems/boost.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	const bestKnown = 0.0127937 // by IPOPT, in boost.csv
	o := runOnce(t, string(text)+"solver: {seconds: 0.3}", 5.295, 15.66)
	peak, reversals := 0.0, 0
	for k := 2; k < len(o.Inputs); k++ {
		peak = max(peak, o.States[k][0])
		if (o.Inputs[k][0]-o.Inputs[k-1][0])*(o.Inputs[k-1][0]-o.Inputs[k-2][0]) < -0.05*0.05 {
			reversals++
		}
	}
	if o.Cost > 1.01*bestKnown || peak > 12 || peak < 0.995*12 || reversals > 2 {
		t.Errorf("the run costs %.4g times the best, peaks at %.4f A of 12, and reverses %d times", o.Cost/bestKnown, peak, reversals)
	}
}

func TestObstaclesAreKeptOutOf(t *testing.T) {
	testslow.SkipIfShort(t)
	starts := [][]float64{{-3.5, 0}, {-3, -2}, {-0.9, -2}, {-1.5, 0.1}}
	// The plain policy keeps up to a cell away, and the look-ahead goes close.
	for solver, near := range map[string]float64{"{seconds: 0.3}": 0.005, "{seconds: 0.3, lookahead: off}": 0.15} {
		_, outcomes := runAll(t, mustLearn(t, paramsText(t, "examples/island.yaml")+"solver: "+solver), starts)
		for _, o := range outcomes {
			gap := math.Inf(1)
			for _, s := range o.States {
				gap = min(gap, math.Hypot(s[0]+2.2, s[1])-0.6, max(math.Abs(s[0]+0.8)-0.05, s[1]-0.7))
			}
			if gap <= 0 || gap > near || !o.Settled {
				t.Errorf("with %s, the run from %g comes within %.3g, and ends at %.3g", solver, o.States[0], gap, o.States[len(o.States)-1])
			}
		}
	}
}

func TestARailsEndIsNeverPassed(t *testing.T) {
	_, outcomes := runAll(t, mustLearn(t, paramsText(t, "examples/rail_end.yaml")+"solver: {seconds: 0.3}"),
		[][]float64{{-2.5, -1}, {0.45, 1.5}, {0.99, 0.19}})
	for _, o := range outcomes {
		farthest, fastest := math.Inf(-1), 0.0
		for _, s := range o.States {
			farthest, fastest = max(farthest, s[0]), max(fastest, math.Abs(s[1]))
		}
		if farthest > 1 || fastest > 1.5 || !o.Settled {
			t.Errorf("the run from %g reaches x = %.5f and v = %.5f", o.States[0], farthest, fastest)
		}
	}
}
