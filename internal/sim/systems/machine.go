package systems

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/khjb/khjb/internal/sim/mujoco"
	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/spec/integrate"
)

// A world is a robot in an engine, with its stops, dry friction and motors.
type world interface {
	Reset() error
	// Advance moves the free joints on by a period, under an effort on each of those that are states.
	Advance(position, velocity, effort []float64) error
	Close() error
}

// A machine makes runners. It keeps the worlds of closed ones, because Gazebo's engine is slow to start.
type machine struct {
	*layout
	ctx      context.Context
	template *mujoco.Scene // nil in Gazebo

	mutex  sync.Mutex
	idle   []world
	closed bool
}

func ownStep(period float64) float64 { return min(defaultStep, period/fewestSteps) }

func newMachine(ctx context.Context, l *layout) (m *machine, err error) {
	m = &machine{layout: l, ctx: ctx}
	switch {
	case l.spec.System.Gazebo != "":
		return m, l.checkGazeboMotors()
	case l.robot.File.Format == robot.MJCF:
		m.template, _, err = mujoco.Load(l.robot.File)
	default:
		m.template, err = mujoco.Build(l.robot.Holding(l.home, l.free), ownStep(l.spec.Period))
	}
	if err != nil {
		return nil, err
	}
	first, err := m.newWorld() // It refuses what it cannot run.
	if err != nil {
		return nil, errors.Join(err, m.close())
	}
	m.idle = append(m.idle, first)
	return m, nil
}

func (m *machine) newWorld() (world, error) {
	if m.template == nil {
		return m.gazeboWorld(m.ctx)
	}
	setup := mujoco.Setup{
		Home: m.home, Moving: m.free, Period: m.spec.Period, Span: m.spec.Period, Contact: m.collides(),
	}
	if m.spec.System.Sampled {
		setup.Span = m.spec.System.Step
	}
	for j, input := range m.input {
		motor := mujoco.Motor{Limits: m.joint(j).Effort, Delayed: m.stated(j).Delay, Lagged: m.stated(j).Lag}
		if input != none {
			motor.Input = m.spec.Inputs[input].Name
		}
		setup.Motors = append(setup.Motors, motor)
	}
	return m.template.NewRun(setup)
}

// NewRunner implements integrate.Machine.
func (m *machine) NewRunner() (integrate.Runner, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	r := &runner{
		machine: m, q: make([]float64, len(m.free)), v: make([]float64, len(m.free)),
		effort: make([]float64, len(m.moving)), turns: make([]float64, len(m.moving)),
	}
	var err error
	if last := len(m.idle) - 1; m.closed {
		err = errors.New("the simulator is closed")
	} else if last >= 0 {
		r.world, m.idle = m.idle[last], m.idle[:last]
	} else {
		r.world, err = m.newWorld()
	}
	if err != nil {
		return nil, m.errorf("%w", err)
	}
	return r, nil
}

func (m *machine) close() (err error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for _, w := range m.idle {
		err = errors.Join(err, w.Close())
	}
	if m.template != nil {
		err = errors.Join(err, m.template.Close())
	}
	m.idle, m.closed = nil, true
	return err
}

// A runner is a world seen through a problem's states and inputs.
type runner struct {
	*machine
	world  world
	failed bool

	q, v   []float64 // of the free joints
	effort []float64
	turns  []float64 // what a joint's position exceeds its periodic state by
}

func (r *runner) Reset(x []float64) error {
	clear(r.v)
	for i, body := range r.free {
		r.q[i] = r.home[body]
	}
	r.split(r.q, r.v, x)
	for j, i := range r.position {
		// Period takes a periodic state to mean the turn nearest to this, which is between the stops.
		if i != none && r.spec.States[i].Periodic {
			r.q[j] = robot.TurnInto(r.q[j], r.joint(j).Stops)
		}
	}
	return r.check(r.world.Reset())
}

func (r *runner) Period(x, u []float64) error {
	for j := range r.moving {
		r.v[j], r.effort[j] = x[r.velocity[j]], 0
		if r.input[j] != none {
			r.effort[j] = u[r.input[j]]
		}
		if i := r.position[j]; i != none {
			if r.spec.States[i].Periodic { // The caller may have wrapped it, which must not carry it past a stop.
				r.turns[j] = 2 * math.Pi * math.Round((r.q[j]-x[i])/(2*math.Pi))
			}
			r.q[j] = x[i] + r.turns[j]
		}
	}
	if !r.lost() {
		if err := r.check(r.world.Advance(r.q, r.v, r.effort)); err != nil {
			return err
		}
	}
	r.join(x, r.q, r.v)
	for j, i := range r.position {
		if i != none {
			x[i] -= r.turns[j]
		}
	}
	lost := r.lost()
	for i := range x {
		if state := &r.spec.States[i]; lost {
			x[i] = math.NaN()
		} else if state.Saturates {
			x[i] = state.Range.Clip(x[i])
		}
	}
	return nil
}

// lost reports whether the run has blown up.
func (r *runner) lost() bool {
	wild := func(x float64) bool { return !(math.Abs(x) < blownUp) }
	return slices.ContainsFunc(r.q, wild) || slices.ContainsFunc(r.v, wild) || slices.ContainsFunc(r.effort, wild)
}

func (r *runner) check(err error) error {
	if err == nil {
		return nil
	}
	r.failed = true
	return r.errorf("%w", err)
}

func (r *runner) Close() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	w := r.world
	r.world = nil
	if w == nil {
		return nil
	} else if r.closed || r.failed {
		return w.Close()
	}
	r.idle = append(r.idle, w)
	return nil
}
