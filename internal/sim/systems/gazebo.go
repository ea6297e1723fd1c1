package systems

import (
	"context"
	"errors"
	"fmt"
	"math"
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

// openGazebo starts an engine in which the joints of those bodies move.
func (l *layout) openGazebo(ctx context.Context, moving []int, forRuns bool) (e *gazeboEngine, err error) {
	e = &gazeboEngine{
		model: l.robot.Holding(l.home, moving), moving: moving, q: slices.Clone(l.home),
		offset: make([]float64, len(moving)), total: make([]float64, len(moving)),
	}
	e.buoyant = slices.ContainsFunc(e.model.Bodies, func(body robot.Body) bool { return body.Buoyancy != 0 })
	var names []string
	for _, body := range moving {
		names = append(names, robot.WrittenJoint(body))
	}
	e.Engine, err = gazebo.Open(ctx, e.model.SDF(forRuns), names)
	return e, err
}

func (l *layout) inGazebo(ctx context.Context) (engine, error) {
	e, err := l.openGazebo(ctx, l.moving, false)
	if err != nil {
		return nil, err
	}
	if l.robot.File.Format == robot.MJCF {
		if err := l.checkTranslation(e); err != nil {
			return nil, errors.Join(err, e.Close())
		}
	}
	return e, nil
}

// translate sets offset and total, which are the engine's positions and efforts.
func (e *gazeboEngine) translate(position, effort []float64) {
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
}

func (e *gazeboEngine) Accelerate(dst, position, velocity, effort []float64) error {
	e.translate(position, effort)
	return e.Engine.Accelerate(dst, e.offset, velocity, e.total)
}

// A gazeboWorld is a world. DART keeps nothing from one step to the next but positions and velocities.
type gazeboWorld struct {
	*gazeboEngine
	steps  int // in a period
	step   float64
	effort []float64
}

func (l *layout) gazeboWorld(ctx context.Context) (world, error) {
	steps := math.Ceil(l.spec.Period/ownStep(l.spec.Period) - 1e-6)
	w := &gazeboWorld{steps: int(steps), step: l.spec.Period / steps, effort: make([]float64, len(l.free))}
	var err error
	w.gazeboEngine, err = l.openGazebo(ctx, l.free, true)
	return w, err
}

func (w *gazeboWorld) Reset() error { return nil }

func (w *gazeboWorld) Advance(position, velocity, effort []float64) error {
	for j := range effort {
		w.effort[j] = robot.Clip(effort[j], w.model.Bodies[w.moving[j]].Joint.Effort)
	}
	batch := w.steps
	if w.buoyant { // The lift changes with every step.
		batch = 1
	}
	for range w.steps / batch {
		w.translate(position, w.effort)
		if err := w.Step(w.step, batch, w.offset, velocity, w.total); err != nil {
			return err
		}
		for j, body := range w.moving {
			position[j] = w.offset[j] + w.model.Bodies[body].Joint.Zero
		}
	}
	return nil
}

// checkGazeboMotors refuses what a motor has in the file, and would lack in a run.
func (l *layout) checkGazeboMotors() error {
	for j, input := range l.input {
		joint := l.joint(j)
		unstated := max(joint.Lag-l.stated(j).Lag, joint.Delay-l.stated(j).Delay)
		if joint.Armature > 0 || input != none && unstated > negligibleSecond {
			return fmt.Errorf("the motor of joint %q has a rotor's inertia, a lag or a delay, which Gazebo's engine lacks: write `mujoco:` for `gazebo:`", joint.Name)
		}
	}
	return nil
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
	for position := range Spread(l.reaches(), smoothSamples) {
		if err := errors.Join(original.Accelerate(want, position, position, ones),
			translated.Accelerate(got, position, position, ones)); err != nil {
			return err
		}
		if floats.Distance(got, want, 2) > enginesDisagree*(1+floats.Norm(want, 2)) {
			return errors.New("it has something that Gazebo's engine lacks, such as an armature, a tendon or a fluid: write `mujoco:` for `gazebo:`")
		}
	}
	return nil
}
