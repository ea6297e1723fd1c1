//go:build mujoco

package starter_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/khjb/khjb/cmd/khjb/internal/starter"
	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

// run learns the problem that is written for a model, on a small budget, and runs it from a start.
func run(t *testing.T, path string, seconds float64, from ...float64) *core.Outcome {
	t.Helper()
	return learnAndRun(t, written(t, path), seconds, from...)
}

func written(t *testing.T, path string) string {
	t.Helper()
	text, err := start(t, path, starter.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func learnAndRun(t *testing.T, text string, seconds float64, from ...float64) *core.Outcome {
	t.Helper()
	p, policy := learnQuickly(t, text, seconds)
	return runOn(t, p, policy, from...)
}

func learnQuickly(t *testing.T, text string, seconds float64) (*core.Problem, *core.Policy) {
	t.Helper()
	p := parse(t, text+fmt.Sprintf("solver: {seconds: %g}\n", seconds))
	policy, err := core.Learn(t.Context(), p, core.Probed(openSystem(t, p)), nil)
	if err != nil {
		t.Fatal(err)
	}
	return p, policy
}

func runOn(t *testing.T, p *core.Problem, policy *core.Policy, from ...float64) *core.Outcome {
	t.Helper()
	outcome, err := core.Run(t.Context(), p, openSystem(t, p), policy, from)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func checkEnd(t *testing.T, outcome *core.Outcome, want ...float64) {
	t.Helper()
	for _, x := range outcome.States[len(outcome.States)*9/10:] {
		for i := range want {
			if math.Abs(math.Remainder(x[i]-want[i], 2*math.Pi)) > 0.1 || !outcome.Settled {
				t.Fatalf("the run is at %.3f near its end, want %.3f", x, want)
			}
		}
	}
}

func TestRealModelsSwingUpUnedited(t *testing.T) {
	for file, c := range map[string]struct {
		seconds float64
		upright []float64
	}{
		"dfki_pendulum/dfki_simple_pendulum.urdf":         {0.3, []float64{math.Pi, 0}},
		"dfki_pendulum/drake_simple_pendulum.urdf":        {0.3, []float64{math.Pi, 0}},
		"gz_ros2_control/test_pendulum_effort.xacro.urdf": {2, []float64{0, 0, math.Pi, 0}},
		"dfki_double_pendulum/acrobot.urdf":               {6, []float64{math.Pi, 0, 0, 0}},
		"dfki_double_pendulum/pendubot.urdf":              {6, []float64{math.Pi, 0, 0, 0}},
	} {
		t.Run(filepath.Base(file), func(t *testing.T) {
			checkEnd(t, run(t, testfiles.Shared(t, "outside/"+file), c.seconds, make([]float64, len(c.upright))...),
				c.upright...)
		})
	}
}

func TestAReactionWheelSwingsUp(t *testing.T) {
	checkEnd(t, run(t, save(t, wheelPendulum), 1, 0, 0, 0), math.Pi, 0, 0)
}

func TestAGearDoesNotChangeThePolicy(t *testing.T) {
	plain, err := os.ReadFile(testfiles.Repo("models/pendulum.xml"))
	if err != nil {
		t.Fatal(err)
	}
	geared := strings.Replace(string(plain), `ctrlrange="-1.5 1.5"`, `gear="100" ctrlrange="-0.015 0.015"`, 1)
	// Both policies run on the geared robot, since a gear rounds the last bit of an effort.
	robot, withGear := learnQuickly(t, written(t, save(t, geared)), 0.3)
	_, without := learnQuickly(t, written(t, save(t, string(plain))), 0.3)
	got, want := runOn(t, robot, withGear, math.Pi, 0), runOn(t, robot, without, math.Pi, 0)
	checkEnd(t, got, 0, 0)
	if geared == string(plain) || fmt.Sprint(got.Inputs) != fmt.Sprint(want.Inputs) {
		t.Errorf("the efforts differ: the run costs %v with the gear, and %v without", got.Cost, want.Cost)
	}
}

func TestRangesKeepClearOfContact(t *testing.T) {
	path := save(t, `<mujoco><worldbody><geom name="floor" type="plane" size="1 1 1"/><body pos="0 0 0.5"><joint name="hinge" axis="0 1 0"/>
		<geom name="bob" pos="0 0 1" size="0.1" mass="1"/></body></worldbody></mujoco>`)
	// The bob lands at acos(−0.4) = 1.98.
	startProblem(t, path, starter.Options{}, `"floor" touches "bob"`, "range: [-1.72788, 1.72788]")
	checkEnd(t, run(t, path, 0.3, 0.5, 0), 0, 0)
}
