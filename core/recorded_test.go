package core_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/files/logs"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testfiles"
	"github.com/khjb/khjb/internal/testing/testrig"
	"github.com/khjb/khjb/internal/testing/testslow"
)

// dfkiPendulum is a real rig, on which zero hangs down. Its equations are a physical fit to many of its logs.
const dfkiPendulum = `
states:
  - {name: theta, joint: hinge, of: position, periodic: true, column: position}
  - {name: theta_dot, joint: hinge, of: velocity, range: [-12, 12], column: velocity}
inputs: [{name: u, limits: [-1.5, 1.5], weight: 0.5, column: torque}]
cost: 60*(1 + cos(theta)) + theta_dot^2
period: 0.02
run: {duration: 5}
solver: {centres: 40000}
system: {equations: [theta_dot, (u - 4.0044*sin(theta) - 0.0107*theta_dot - 0.0809*tanh(theta_dot/0.1)) / 0.2052]}
`

func learnFromHardware(t testing.TB, p *core.Problem, names ...string) (*core.Policy, error) {
	for k, name := range names {
		names[k] = testfiles.Shared(t, "outside/"+name+".csv")
	}
	recordings, err := logs.Read(t.Context(), p, nil, names...)
	if err != nil {
		t.Fatal(err)
	}
	return core.Learn(t.Context(), p, core.Recorded(recordings), nil)
}

// excessOnHardware returns, for each set of logs, how much more its policy costs on the physical fit than one
// that was solved there. It fails unless that is under 3%, or the policy is refused, which gives NaN.
func excessOnHardware(t testing.TB, runs int, sets ...string) (excesses []float64) {
	p, starts := testrig.Parse(t, dfkiPendulum), testrig.Starts(t, "pendulum")[:runs]
	best, _ := runAll(t, mustLearn(t, dfkiPendulum), starts)
	for _, set := range sets {
		names := strings.Split("dfki_pendulum/"+strings.ReplaceAll(set, "+", " dfki_pendulum/"), " ")
		policy, err := learnFromHardware(t, p, names...)
		if errors.Is(err, core.ErrUnfit) {
			t.Logf("%s: %v", set, err)
			excesses = append(excesses, math.NaN())
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		cost, outcomes := runAll(t, policy, starts)
		if cost > 1.03*best || slices.ContainsFunc(outcomes, func(o *core.Outcome) bool { return !o.Settled }) {
			t.Errorf("%s: the cost is %.2f against %.2f, or some runs do not settle", set, cost, best)
		}
		excesses = append(excesses, cost/best-1)
	}
	return excesses
}

func TestHardwareLogsGiveAPolicyAsGoodAsThePhysicalFits(t *testing.T) {
	testslow.SkipIfShort(t)
	if excess := excessOnHardware(t, 50, "sac+ddp+ilqr")[0]; math.IsNaN(excess) {
		t.Error("all three logs together are refused")
	}
}

func BenchmarkHardwareLogs(b *testing.B) {
	sets := []string{"sac", "ddp", "ilqr", "sac+ddp", "sac+ilqr", "ddp+ilqr", "sac+ddp+ilqr"}
	for b.Loop() {
		for k, excess := range excessOnHardware(b, 100, sets...) {
			b.ReportMetric(100*excess, "%/"+sets[k])
		}
	}
}

func TestALogOfARobotMovedByHandIsRefused(t *testing.T) {
	_, err := learnFromHardware(t, testrig.Parse(t, dfkiPendulum), "dfki_pendulum/gravity_compensation")
	if err == nil || !strings.Contains(err.Error(), "never varies independently") {
		t.Errorf("got %v", err)
	}
}

func TestADoublePendulumsLogPredictsWellButDoesNotCoverASwingUp(t *testing.T) {
	testslow.SkipIfShort(t)
	policy, err := learnFromHardware(t, testrig.Parse(t, `
states:
  - {name: pos_meas1, joint: shoulder, of: position, periodic: true}
  - {name: pos_meas2, joint: elbow, of: position, periodic: true}
  - {name: vel_meas1, joint: shoulder, of: velocity, range: [-15, 15]}
  - {name: vel_meas2, joint: elbow, of: velocity, range: [-20, 20]}
inputs: [{name: tau_meas1, limits: [-3, 3], weight: 0.5}, {name: tau_meas2, limits: [-3, 3], weight: 0.5}]
cost: 20*(1 + cos(pos_meas1)) + 10*(1 - cos(pos_meas2)) + 0.1*(vel_meas1^2 + vel_meas2^2)
period: 0.01
solver: {centres: 10000, lookahead: off}
system: {equations: [0, 0, 0, 0]}`), "dfki_double_pendulum/sys_id_143339")
	if !errors.Is(err, core.ErrUnfit) || !strings.Contains(err.Error(), "does not cover the goal") {
		t.Fatalf("got %v", err)
	}
	forecast := summary.Of(policy).Model.Forecast
	t.Logf("%+v\n%v", *forecast, err)
	for i, miss := range forecast.Model {
		if forecast.Horizon != 0.1 || miss > forecast.Linear[i]/2 {
			t.Errorf("state %d is not predicted far better than by a linear model", i)
		}
	}
}

func TestAMinuteOfNoisyLogsComesNearTheOptimum(t *testing.T) {
	const optimum = 123.23
	p := testrig.Parse(t, pendulumText(t)+"solver: {centres: 40000, lookahead: off}")
	rig := testrig.Rig{
		Problem: p, Step: 0.01, Jitter: 0.2, Noise: []float64{0.005, 0.1}, Random: rand.New(rand.NewPCG(1, 1)),
	}
	log := rig.Record([]float64{math.Pi, 0}, 60, rig.Wander(1.5, 1))
	policy, err := core.Learn(t.Context(), p, core.Recorded([]core.Recording{log}), nil)
	if err != nil {
		t.Fatal(err)
	}
	cost, _ := runAll(t, policy, testrig.Starts(t, "pendulum"))
	t.Logf("cost %.2f", cost)
	if cost > 1.03*optimum {
		t.Error("that is over 3% above the optimum")
	}
}

// roundsToSwingUp starts from a log that only rocks the pole. Each later one is a run of the last policy, with noise
// on its input. It returns the first round whose policy swings the true cartpole up, and that policy.
func roundsToSwingUp(t *testing.T, solver string, data func([]core.Recording) core.Data) (int, *core.Policy) {
	const rounds = 3
	p := testrig.Parse(t, cartpoleText(t)+"solver: {centres: 60000, lookahead: off"+solver+"}")
	rig := testrig.Rig{
		Problem: p, Step: p.Period(), Noise: []float64{0.001, 0.02, 0.002, 0.04}, Random: rand.New(rand.NewPCG(1, 1)),
	}
	hanging, wander := []float64{0, 0, math.Pi, 0}, rig.Wander(1.5, 2)
	recordings := []core.Recording{rig.Record(hanging, 20, func(u []float64, time float64, x []float64) {
		wander(u, time, x)
		u[0] -= x[0] + x[1] // This keeps the cart on its rail.
	})}
	for round := 1; ; round++ {
		policy, err := core.Learn(t.Context(), p, data(recordings), nil)
		if err != nil || round > rounds {
			t.Fatalf("round %d: %v", round, err)
		}
		cost, outcomes := runAll(t, policy, [][]float64{hanging})
		t.Logf("round %d: from hanging the cost is %.0f; %s; %q", round, cost, summary.Of(policy).Verdict, policy.Warnings())
		if outcomes[0].Settled {
			return round, policy
		}
		controller, noise, action := policy.Controller(), rig.Wander(1, 3), []float64{0}
		recordings = append(recordings, rig.Record(hanging, 10, func(u []float64, time float64, x []float64) {
			noise(u, time, x)
			if controller.Act(action, x) == nil {
				u[0] += action[0]
			}
			controller.Sent(u)
		}))
	}
}

func TestTwoRoundsOfRunRecordAndLearnSwingTheCartpoleUp(t *testing.T) {
	testslow.SkipIfShort(t)
	if round, _ := roundsToSwingUp(t, ", explore: true", core.Recorded); round > 2 {
		t.Errorf("it takes %d rounds", round)
	}
}

func TestOneRoundIsEnoughWithAModelWhoseMassesAreWrong(t *testing.T) {
	testslow.SkipIfShort(t)
	// The cart is 30% too light, and the pole 30% too heavy.
	wrong := strings.NewReplacer("0.25*", "0.325*", "2.4525", "3.188", "0.1763 - 0.0625", "0.2292 - 0.1056",
		"0.1763*", "0.2292*").Replace(testrig.Cartpole)
	guess, err := testrig.Parse(t, wrong).Equations()
	if err != nil {
		t.Fatal(err)
	}
	corrected := func(logs []core.Recording) core.Data { return core.Corrected(guess, logs) }
	round, policy := roundsToSwingUp(t, "", corrected)
	warnings := strings.Join(policy.Warnings(), "\n")
	if round > 1 || !strings.Contains(warnings, "stop short of the goal") {
		t.Errorf("it takes %d rounds, and warns %q", round, warnings)
	}
}
