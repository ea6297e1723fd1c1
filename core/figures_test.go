package core_test

import (
	"math"
	"slices"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testrig"
	"github.com/khjb/khjb/internal/testing/testslow"
)

// scoreByHand applies the published scoring rule without core.Run.
func scoreByHand(
	t *testing.T, policy *core.Policy, start []float64, duration float64, cost func(x []float64, u float64) float64,
) (total float64, end []float64) {
	system, controller, period := systemOf(t, policy.Problem()), policy.Controller(), policy.Problem().Period()
	x, u := slices.Clone(start), []float64{0}
	for range int(math.Round(duration / period)) {
		if err := controller.Act(u, x); err != nil {
			t.Fatal(err)
		}
		total += period * cost(x, u[0])
		advance(system, x, u, period, 0.005)
	}
	return total, x
}

func TestTheShippedRobotsReachTheirFigures(t *testing.T) {
	testslow.SkipIfShort(t)
	for _, robot := range []struct {
		name, text     string
		duration, most float64
		angle          int
		cost           func(x []float64, u float64) float64
	}{
		{"pendulum", pendulumText(t), 5, 123.55, 0, func(x []float64, u float64) float64 {
			return 60*(1-math.Cos(x[0])) + x[1]*x[1] + 0.5*u*u
		}},
		{"cartpole", cartpoleText(t), 10, 220.95, 2, func(x []float64, u float64) float64 {
			return 10*math.Pow(x[0]-math.Sin(x[2]), 2) + 100*math.Pow(math.Cos(x[2])-1, 2) + x[1]*x[1] +
				x[3]*x[3] + 0.2*u*u
		}},
	} {
		t.Run(robot.name, func(t *testing.T) {
			starts := testrig.Starts(t, robot.name)
			policy, mean := mustLearn(t, robot.text), 0.0
			for _, start := range starts {
				cost, x := scoreByHand(t, policy, start, robot.duration, robot.cost)
				mean += cost / float64(len(starts))
				if math.Abs(math.Remainder(x[robot.angle], 2*math.Pi)) >= 0.1 || math.Abs(x[robot.angle+1]) >= 0.5 ||
					robot.angle > 0 && math.Abs(x[0]) >= 0.25 {
					t.Errorf("the run from %.3g ends at %.3g", start, x)
				}
			}
			t.Logf("mean cost %.2f", mean)
			if samples := summary.Of(policy).Model.Samples; mean > robot.most || samples > 1024 {
				t.Errorf("the mean cost is %.2f from %d states; want at most %.2f from 1024", mean, samples, robot.most)
			}
			byHand, _ := scoreByHand(t, policy, starts[0], robot.duration, robot.cost)
			if byRun, _ := runAll(t, policy, starts[:1]); math.Abs(byRun-byHand) > 1e-3*byHand {
				t.Errorf("Run scores %g, and the rule %g", byRun, byHand)
			}
		})
	}
}

func TestTheQuadrotorRecoversFromUpsideDown(t *testing.T) {
	testslow.SkipIfShort(t)
	policy := mustLearn(t, paramsText(t, "quadrotor.yaml")+"solver: {seconds: 3}\n")
	_, outcomes := runAll(t, policy, policy.Starts())
	for _, o := range outcomes {
		end := o.States[len(o.States)-1]
		if math.Cos(o.States[0][2]) > -0.8 || math.Cos(end[2]) < 0.999 ||
			math.Hypot(end[0], end[1]) > 0.05 || !o.Settled {
			t.Errorf("the run from %.3g ends at %.3g", o.States[0], end)
		}
	}
}
