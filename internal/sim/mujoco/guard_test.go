//go:build mujoco

package mujoco

import (
	"strings"
	"testing"

	"github.com/khjb/khjb/internal/sim/robot"
)

func TestAFatalErrorIsReturnedAndTheSceneLivesOn(t *testing.T) {
	scene, model, err := Load(&robot.File{Path: "ball.xml", Text: `<mujoco><worldbody><body><joint type="slide"/><geom size="1"/></body></worldbody></mujoco>`})
	if err != nil {
		t.Fatal(err)
	}
	defer scene.Close()
	if err := scene.Free(model.Home(), model.Movable()); err != nil {
		t.Fatal(err)
	}
	scene.model.opt.integrator = 99
	for range 2 {
		if err := scene.Step(0.01, []float64{0}, []float64{0}, []float64{0}); err == nil ||
			!strings.Contains(err.Error(), "invalid integrator") {
			t.Fatalf("got %v, want MuJoCo's complaint", err)
		}
	}
	fall := []float64{0}
	if err := scene.Accelerate(fall, []float64{0}, []float64{0}, []float64{0}); err != nil || fall[0] < -9.8101 ||
		fall[0] > -9.8099 {
		t.Errorf("got %v and %v, want a free fall", fall, err)
	}
}
