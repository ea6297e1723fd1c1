//go:build mujoco

package systems_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/testfiles"
)

// engines are those that this build tests. The tag gazebo adds one.
var engines = []string{"mujoco"}

func inEachEngine(t *testing.T, test func(t *testing.T, engine string)) {
	for _, engine := range engines {
		t.Run(engine, func(t *testing.T) { test(t, engine) })
	}
}

func draw(t *rapid.T, name string, count int) []float64 {
	return rapid.SliceOfN(rapid.Float64Range(-10, 10), count, count).Draw(t, name)
}

// The efforts go far past the files' limits, which must not clip them.
func TestOurModelsFollowThePapersEquations(t *testing.T) {
	inEachEngine(t, func(t *testing.T, engine string) {
		for _, format := range []string{"xml"} {
			pendulum, _ := open(t, testfiles.Repo("models"), jointProblem(fmt.Sprintf("%s: pendulum.%s", engine, format), "hinge"))
			cartpole, _ := open(t, testfiles.Repo("models"), jointProblem(fmt.Sprintf("%s: cartpole.%s", engine, format), "slider", "hinge"))
			rapid.Check(t, func(t *rapid.T) {
				x, u := draw(t, "x", 4), 10*draw(t, "u", 1)[0]
				near(t, derivative(t, pendulum, x[:2], u), pendulumRates(x, u), 1e-6)
				near(t, derivative(t, cartpole, x, u, 0), cartpoleRates(x, u), 1e-6)
			})
		}
	})
}
