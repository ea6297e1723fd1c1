//go:build mujoco

package systems_test

import (
	"math"
	"testing"

	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

func TestSkeletonPutsTheCartpolesTipWhereItsCostDoes(t *testing.T) {
	system, _ := open(t, testfiles.Repo("models"), jointProblem("mujoco: cartpole.xml", "slider", "hinge"))
	const x, theta = 0.7, 2.0
	limbs := system.(systems.Poser).Pose([]float64{x, 0, theta, 0}).Limbs
	cart, pole := limbs[0], limbs[1]
	near(t, []float64{cart.Joint.X, cart.Rail[0].X, cart.Rail[1].X}, []float64{x, -3, 3}, 1e-9)
	near(t, []float64{pole.Ends[0].X, pole.Ends[0].Z - pole.Joint.Z},
		[]float64{x - math.Sin(theta), math.Cos(theta)}, 1e-6)
}
