//go:build mujoco

package systems_test

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

// after returns the state that a new runner reaches from x, under a steady effort, in that many periods of 0.02 s.
func after(t *testing.T, system systems.Simulator, periods int, x []float64, u ...float64) []float64 {
	t.Helper()
	runner, err := system.(integrate.Machine).NewRunner()
	if err != nil {
		t.Error(err)
		return x
	}
	defer runner.Close()
	x = slices.Clone(x)
	err = runner.Reset(x)
	for i := 0; i < periods && err == nil; i++ {
		err = runner.Period(x, u)
	}
	if err != nil {
		t.Error(err)
	}
	return x
}

// openText opens a model whose only state is the joint "hinge".
func openText(t *testing.T, engine, model string) systems.Simulator {
	t.Helper()
	dir := t.TempDir()
	write(t, dir, "model", model)
	system, _ := open(t, dir, jointProblem(engine+": model", "hinge"))
	return system
}

// The rod of 1 kg·m² turns about the vertical, so only its joint's own laws act on it.
func TestARunHasStopsFrictionAndLimits(t *testing.T) {
	model := urdf("continuous", "revolute", `xyz="0 0 -1"`, `xyz="1 0 0"`, `xyz="0 1 0"`, `xyz="0 0 1"`,
		"</joint>", `<limit lower="-1" upper="2" effort="3"/><dynamics friction="1"/></joint>`)
	inEachEngine(t, func(t *testing.T, engine string) {
		system, rest := openText(t, engine, model), []float64{0, 0}
		near(t, after(t, system, 50, rest, 0.9), rest, 1e-3)
		near(t, after(t, system, 50, rest, 2), []float64{0.5, 1}, 2e-3)
		near(t, after(t, system, 50, rest, 100), []float64{1, 2}, 2e-3)
		near(t, after(t, system, 200, rest, -3), []float64{-1, 0}, 2e-3)
		near(t, after(t, system, 100, []float64{0, 1}, 0), []float64{0.5, 0}, 2e-3)
		if facts := system.(integrate.Machine).Facts(); !slices.Equal(facts.Friction, []int{0}) {
			t.Errorf("got %+v, want friction on the first state", facts)
		}
	})
}

// Each gives the speed after a second of asking 2 N·m of a rod of 1 kg·m².
func TestARunHasTheFilesActuators(t *testing.T) {
	for actuators, want := range map[string]float64{
		`<motor joint="hinge" gear="-50"/>`:                                               2,
		`<motor joint="hinge" gear="10" ctrlrange="-0.1 0.1"/>`:                           1,
		`<motor joint="hinge" ctrlrange="-1 1"/><motor joint="hinge" ctrlrange="0 0.5"/>`: 1.5,
		`<motor joint="hinge" forcerange="-0.25 0.25" gear="2"/>`:                         0.5,
		`<motor joint="hinge" delay="0.2" nsample="200"/>`:                                1.6,
		`<motor joint="hinge" gear="10" armature="0.01"/>`:                                1,
		`<motor tendon="belt" ctrlrange="-0.1 0.1"/>`:                                     0.3,
		`<general joint="hinge" dyntype="filterexact" dynprm="0.5"/>`:                     2 - (1 - math.Exp(-2)),
		`<position joint="hinge" kp="30" kv="2"/>`:                                        2,
	} {
		t.Run(actuators, func(t *testing.T) {
			system := openText(t, "mujoco", mjcf("<worldbody>", `<option gravity="0 0 0"/><worldbody>`, "</mujoco>",
				`<tendon><fixed name="belt"><joint joint="hinge" coef="3"/></fixed></tendon><actuator>`+actuators+"</actuator></mujoco>"))
			near(t, after(t, system, 50, []float64{0, 0}, 2)[1:], []float64{want}, 5e-3)
		})
	}
}

// Whoever runs a problem applies the delay and the lag that it states.
func TestARunLeavesOutTheFlawsThatTheProblemStates(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "model", mjcf("<worldbody>", `<option gravity="0 0 0"/><worldbody>`, "</mujoco>",
		`<actuator><general joint="hinge" delay="0.2" nsample="200" dyntype="filter" dynprm="0.1"/></actuator></mujoco>`))
	for keys, want := range map[string]float64{
		"delay: 0.2, lag: 0.1": 1, "delay: 0.05, lag: 0.1": 0.85, "delay: 0.2": 0.9, "delay: 0.5, lag: 0.06": 0.96,
	} {
		text := strings.Replace(jointProblem("mujoco: model", "hinge"), "weight: 1", "weight: 1, "+keys, 1)
		system, _ := open(t, dir, text)
		near(t, after(t, system, 50, []float64{0, 0}, 1)[1:], []float64{want}, 3e-3)
	}
}

func TestOnlyJointsThatAreAskedForAreHeldInARun(t *testing.T) {
	inEachEngine(t, func(t *testing.T, engine string) {
		for _, file := range []string{"cartpole.xml", "cartpole.urdf"} {
			models, system := testfiles.Repo("models"), engine+": "+file
			whole, _ := open(t, models, jointProblem(system, "hinge", "slider"))
			loose, _ := open(t, models, jointProblem(system, "hinge"))
			near(t, after(t, loose, 20, []float64{1, 0}, 0), after(t, whole, 20, []float64{1, 0, 0, 0}, 0, 0)[:2], 1e-6)
			if got := loose.(integrate.Machine).Facts().Loose; !slices.Equal(got, []string{"slider"}) {
				t.Errorf("the loose joints are %v", got)
			}
			// 1 kg, with a damping of 0.05, under 1 N.
			held, _ := open(t, models, jointProblem(system+", hold: [{joint: hinge, at: 1}]", "slider"))
			near(t, after(t, held, 50, []float64{0, 0}, 1)[1:], []float64{20 * (1 - math.Exp(-0.05))}, 1e-3)
		}
	})
}

func TestRunnersAreIndependentAndRepeatable(t *testing.T) {
	system, _ := open(t, testfiles.Repo("bench/cases/models"), jointProblem("mujoco: delay.xml", "pivot"))
	want := after(t, system, 100, []float64{1, 2}, 0.3)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			after(t, system, 10, []float64{0, 0}, -0.8)
			if got := after(t, system, 100, []float64{1, 2}, 0.3); !slices.Equal(got, want) {
				t.Errorf("got %v, and %v the first time", got, want)
			}
		})
	}
	group.Wait()
}

func TestARunThatBlowsUpIsNaN(t *testing.T) {
	inEachEngine(t, func(t *testing.T, engine string) {
		system := openText(t, engine, urdf())
		if got := after(t, system, 5, []float64{0, 0}, 1e12); !math.IsNaN(got[0]) || !math.IsNaN(got[1]) {
			t.Errorf("got %v", got)
		}
		near(t, after(t, system, 5, []float64{0, 0}, 0), []float64{0, 0}, 1e-9)
	})
}
