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

func learnFromHardware(t *testing.T, p *core.Problem, names ...string) (*core.Policy, error) {
	for k, name := range names {
		names[k] = testfiles.Shared(t, "outside/"+name+".csv")
	}
	recordings, err := logs.Read(t.Context(), p, nil, names...)
	if err != nil {
		t.Fatal(err)
	}
	return core.Learn(t.Context(), p, core.Recorded(recordings), nil)
}

func TestHardwareLogsGiveAPolicyAsGoodAsThePhysicalFits(t *testing.T) {
	p := testrig.Parse(t, dfkiPendulum)
	policy, err := learnFromHardware(t, p, "dfki_pendulum/sac", "dfki_pendulum/ddp", "dfki_pendulum/ilqr")
	if err != nil {
		t.Fatal(err)
	}
	starts := testrig.Starts(t, "pendulum")[:50]
	best, _ := runAll(t, mustLearn(t, dfkiPendulum), starts)
	cost, outcomes := runAll(t, policy, starts)
	settled := len(slices.DeleteFunc(outcomes, func(o *core.Outcome) bool { return !o.Settled }))
	t.Logf("cost %.2f against %.2f; %d of %d settle; %+v", cost, best, settled, len(starts), *summary.Of(policy).Model.Forecast)
	if cost > 1.02*best || settled < len(starts) || len(policy.Warnings()) > 0 {
		t.Errorf("not within 2%%, or not all settle, or it warns: %q", policy.Warnings())
	}
}

func TestALogOfARobotMovedByHandIsRefused(t *testing.T) {
	_, err := learnFromHardware(t, testrig.Parse(t, dfkiPendulum), "dfki_pendulum/gravity_compensation")
	if err == nil || !strings.Contains(err.Error(), "never varies independently") {
		t.Errorf("got %v", err)
	}
}

func TestADoublePendulumsLogPredictsWellButDoesNotCoverASwingUp(t *testing.T) {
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

// The first log only rocks the pole. Each later one is a run of the last policy, with noise on its input.
func TestRoundsOfRunRecordAndLearnSwingTheCartpoleUp(t *testing.T) {
	const rounds = 6
	p := testrig.Parse(t, cartpoleText(t)+"solver: {centres: 60000, lookahead: off, explore: true}")
	rig := testrig.Rig{
		Problem: p, Step: p.Period(), Noise: []float64{0.001, 0.02, 0.002, 0.04}, Random: rand.New(rand.NewPCG(1, 1)),
	}
	hanging, wander := []float64{0, 0, math.Pi, 0}, rig.Wander(1.5, 2)
	recordings := []core.Recording{rig.Record(hanging, 20, func(u []float64, time float64, x []float64) {
		wander(u, time, x)
		u[0] -= x[0] + x[1] // This keeps the cart on its rail.
	})}
	for round := 1; round <= rounds; round++ {
		policy, err := core.Learn(t.Context(), p, core.Recorded(recordings), nil)
		if err != nil {
			t.Fatal(err)
		}
		cost, outcomes := runAll(t, policy, [][]float64{hanging})
		end, supported := outcomes[0].States[len(outcomes[0].States)-1], summary.Of(policy).Check.Supported
		t.Logf("round %d: %.0f%% of the path has data; from hanging the cost is %.0f", round, 100*supported, cost)
		if math.Abs(math.Remainder(end[2], 2*math.Pi)) < 0.1 && math.Abs(end[3]) < 0.5 && math.Abs(end[0]) < 0.25 &&
			supported > 0.8 {
			return
		}
		controller, noise, action := policy.Controller(), rig.Wander(1, 3), []float64{0}
		recordings = append(recordings, rig.Record(hanging, 10, func(u []float64, time float64, x []float64) {
			noise(u, time, x)
			if controller.Act(action, x) == nil {
				u[0] += action[0]
			}
		}))
	}
	t.Errorf("no policy with data behind it swings up after %d rounds", rounds)
}
