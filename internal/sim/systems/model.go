package systems

import (
	"context"

	"github.com/khjb/khjb/internal/sim/mujoco"
	"github.com/khjb/khjb/internal/sim/robot"
)

// A Robot is a model file, read and mended.
type Robot struct {
	*robot.Model
	File *robot.File
}

// ReadRobot reads a URDF, xacro, SDF or MJCF file. args are xacro's. Errors leave it to the caller to name the file.
func ReadRobot(ctx context.Context, path string, args []string) (*Robot, error) {
	file, err := robot.Read(ctx, path, args)
	if err != nil {
		return nil, err
	}
	if file.Format != robot.MJCF {
		model, err := file.Model(ctx)
		return &Robot{model, file}, file.Explain(err)
	}
	scene, model, err := mujoco.Load(file)
	if err != nil {
		return nil, err
	}
	return &Robot{model, file}, scene.Close()
}

// inMuJoCo returns the robot with all but the moving joints held at home. An MJCF is MuJoCo's own language,
// and is compiled as it stands, with the tendons, rotors and fluids that a tree of bodies has no place for.
func (r *Robot) inMuJoCo(home []float64, moving []int) (scene *mujoco.Scene, err error) {
	if r.File.Format == robot.MJCF {
		scene, _, err = mujoco.Load(r.File)
	} else {
		scene, err = mujoco.Build(r.Holding(home, moving), 0)
	}
	if err != nil {
		return nil, err
	}
	if err := scene.Free(home, moving); err != nil {
		_ = scene.Close()
		return nil, err
	}
	return scene, nil
}
