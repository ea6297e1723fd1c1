package systems

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/internal/sim/mujoco"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// An engine gives the accelerations of the moving joints, with no force from limits, contact or dry friction.
type engine interface {
	Accelerate(dst, position, velocity, effort []float64) error
	Close() error
}

// A rig is a robot model in a physics engine, seen through a problem's states and inputs.
// It is an integrate.Machine.
type rig struct {
	*layout
	engine
	machine                    *machine
	q, v, effort, acceleration []float64
}

func openRig(ctx context.Context, spec *problem.Spec, notify func(string)) (Simulator, error) {
	file := cmp.Or(spec.System.MuJoCo, spec.System.Gazebo)
	model, err := ReadRobot(ctx, spec.Resolve(file), spec.System.Args)
	if err != nil {
		return nil, modelError(spec, file, err)
	}
	l, err := newLayout(spec, model, file)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(l.checkInertia(), l.checkContact()); err != nil {
		return nil, err
	}
	n := len(l.moving)
	r := &rig{
		layout: l, q: make([]float64, n), v: make([]float64, n), effort: make([]float64, n),
		acceleration: make([]float64, n),
	}
	if spec.System.Gazebo != "" {
		r.engine, err = l.inGazebo(ctx)
	} else {
		r.engine, err = model.inMuJoCo(l.home, l.moving)
	}
	if err != nil {
		return nil, l.errorf("%w", err)
	}
	if err := r.checkHiddenPositions(); err != nil {
		return nil, errors.Join(err, r.engine.Close())
	}
	if r.machine, err = newMachine(ctx, l); err != nil {
		return nil, errors.Join(l.errorf("%w", err), r.engine.Close())
	}
	l.noteDifferences()
	for _, note := range model.Notes {
		notify(file + ": " + note)
	}
	for _, guess := range l.guesses() {
		notify(file + ": Guess: " + guess)
	}
	return r, nil
}

func (r *rig) NewRunner() (integrate.Runner, error) { return r.machine.NewRunner() }

func (r *rig) Close() error { return errors.Join(r.engine.Close(), r.machine.close()) }

func (l *layout) slipSpeed(j int) float64 {
	return slipShare * l.spec.States[l.velocity[j]].Range.Width()
}

func (r *rig) Derivative(dst, x, u []float64) (err error) {
	r.split(r.q, r.v, x)
	for j, input := range r.input {
		r.effort[j] = 0
		if friction := r.joint(j).Friction; friction != 0 {
			r.effort[j] = -friction * math.Tanh(r.v[j]/r.slipSpeed(j))
		}
		if input != none {
			r.effort[j] += u[input]
		}
	}
	if step := r.spec.System.Step; step > 0 {
		err = r.engine.(*mujoco.Scene).Step(step, r.q, r.v, r.effort) // The problem allows a step with no other engine.
		r.join(dst, r.q, r.v)
		differentiate(r.spec, dst, x)
	} else {
		err = r.Accelerate(r.acceleration, r.q, r.v, r.effort)
		r.join(dst, r.v, r.acceleration)
	}
	if err != nil {
		return r.errorf("%w", err)
	}
	if slices.ContainsFunc(dst, notFinite) {
		return r.errorf("the acceleration is not finite at the state %.6g and input %.6g; check the masses and the ranges", x, u)
	}
	return nil
}
