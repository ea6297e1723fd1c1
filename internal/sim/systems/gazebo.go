package systems

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/internal/sim/gazebo"
	"github.com/khjb/khjb/internal/sim/robot"
)

// A gazeboEngine adds what SDF cannot say to gz-physics 5: a joint whose model is not drawn at 0, and a weightless
// link.
type gazeboEngine struct {
	*gazebo.Engine
	model            *robot.Model
	moving           []int
	buoyant          bool
	q, offset, total []float64
}

func (l *layout) inGazebo(ctx context.Context) (engine, error) {
	n := len(l.moving)
	e := &gazeboEngine{
		model: l.robot.Holding(l.home, l.moving), moving: l.moving, q: slices.Clone(l.home),
		offset: make([]float64, n), total: make([]float64, n),
	}
	e.buoyant = slices.ContainsFunc(e.model.Bodies, func(body robot.Body) bool { return body.Buoyancy != 0 })
	var names []string
	for _, body := range l.moving {
		names = append(names, robot.WrittenJoint(body))
	}
	var err error
	if e.Engine, err = gazebo.Open(ctx, e.model.SDF(), names); err != nil {
		return nil, err
	}
	if l.robot.File.Format == robot.MJCF {
		if err := l.checkTranslation(e); err != nil {
			return nil, errors.Join(err, e.Close())
		}
	}
	return e, nil
}

func (e *gazeboEngine) Accelerate(dst, position, velocity, effort []float64) error {
	copy(e.total, effort)
	for j, body := range e.moving {
		e.q[body], e.offset[j] = position[j], position[j]-e.model.Bodies[body].Joint.Zero
	}
	if e.buoyant {
		posed := e.model.At(e.q)
		for j, body := range e.moving {
			e.total[j] += posed.Lift(body)
		}
	}
	return e.Engine.Accelerate(dst, e.offset, velocity, e.total)
}

// checkTranslation refuses an MJCF that lost something on its way to SDF.
func (l *layout) checkTranslation(translated engine) error {
	original, err := l.robot.inMuJoCo(l.home, l.moving)
	if err != nil {
		return err
	}
	defer original.Close()
	n := len(l.moving)
	want, got, ones := make([]float64, n), make([]float64, n), slices.Repeat([]float64{1}, n)
	for position := range Spread(l.reaches(), 16) {
		if err := errors.Join(original.Accelerate(want, position, position, ones),
			translated.Accelerate(got, position, position, ones)); err != nil {
			return err
		}
		if floats.Distance(got, want, 2) > 1e-5*(1+floats.Norm(want, 2)) {
			return errors.New("it has something that Gazebo's engine lacks, such as an armature, a tendon or a fluid: write `mujoco:` for `gazebo:`")
		}
	}
	return nil
}
