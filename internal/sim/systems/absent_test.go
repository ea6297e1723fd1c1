//go:build !mujoco

package systems_test

import (
	"testing"

	"github.com/khjb/khjb/internal/testing/testfiles"
)

func TestABuildWithoutMuJoCoSaysHowToGetIt(t *testing.T) {
	for _, file := range []string{"cartpole.xml", "cartpole.urdf"} {
		_, _, err := tryOpen(t, testfiles.Repo("models"), jointProblem("mujoco: "+file, "hinge"))
		mentions(t, err, "without MuJoCo", "make build")
	}
}
