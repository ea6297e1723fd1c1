// Package control turns a lattice value function into commands: LQR near the
// goal, and elsewhere the look-ahead or the plain read-out.
package control

import (
	"errors"
	"math"

	"github.com/khjb/khjb/core/internal/act/lookahead"
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/acting"
)

// Law is all that acting needs. It is immutable.
type Law struct {
	Task      *plant.Task         `json:"-"`
	Goal      *goal.Goal          `json:"-"`
	Value     *lattice.Value      `json:"value"`
	Tau       float64             `json:"tau"` // the step with which Value was solved
	Lookahead *lookahead.Settings `json:"lookahead,omitempty"`
	// Release is the share of the handover level under which the look-ahead gives way to LQR.
	Release float64 `json:"release"`
	// Revision says how the law acts. A law keeps the way with which it was tuned and checked.
	Revision int `json:"revision,omitempty"`
}

// Revision is that of a new law. Revision 0 is in version 1 files.
const Revision = 1

// Prepare checks a law that was read from a file, and makes it ready for acting.
func (l *Law) Prepare(t *plant.Task, g *goal.Goal) error {
	l.Task, l.Goal = t, g
	if l.Value == nil || len(l.Value.Axes) != len(l.Task.Spec.States) {
		return errors.New("the lattice does not match the problem's states")
	}
	if l.Revision < 0 || l.Revision > Revision {
		return errors.New("the lattice's revision is unknown")
	}
	l.Value.Version1 = l.Revision == 0
	if l.Lookahead != nil {
		l.Lookahead.Version1 = l.Revision == 0
		if err := l.Lookahead.Check(l.Task); err != nil {
			return err
		}
	}
	return l.Value.Prepare()
}

// Arrays points to V at the centres.
func (l *Law) Arrays() []any {
	if l.Value == nil {
		return nil
	}
	return l.Value.Arrays()
}

// At returns V(x).
func (l *Law) At(x []float64) float64 { return l.Value.At(x) }

// Controller follows a law through one run at a time, without allocating.
type Controller struct {
	*Law
	readout
	guard     plant.Guard
	obstacles []int
	planner   *lookahead.Planner
	periods   acting.Metronome
	// z is the state and then the last input.
	z, delta, resting, scratch []float64
}

// Actor returns a controller at the start of a run.
func (l *Law) Actor(lookAhead bool) rollout.Actor {
	n, m := len(l.Task.Spec.States), len(l.Task.Spec.Inputs)
	c := &Controller{
		Law: l,
		readout: readout{
			l.Task.Plant(0), l.Value.Reader(), l.Tau, make([]float64, n), make([]float64, n), make([]float64, m),
		},
		z: make([]float64, n+m), delta: make([]float64, goal.Size(l.Task)), resting: make([]float64, m),
		scratch: make([]float64, n*n),
	}
	c.guard, c.obstacles = plant.NewGuard(c.plant), l.Task.Obstacles()
	for j, input := range l.Task.Spec.Inputs {
		c.resting[j] = input.Limits.Clip(0)
		if len(l.Goal.Points) > 0 {
			c.resting[j] = l.Goal.Points[0].Input[j]
		}
	}
	if lookAhead && l.Lookahead != nil {
		c.planner = lookahead.New(l.Task, *l.Lookahead, c)
	}
	c.Reset()
	return c
}

// Reset forgets the plan and the last input.
func (c *Controller) Reset() {
	for j, input := range c.Task.Spec.Inputs {
		c.z[len(c.next)+j] = input.Limits.Clip(0)
	}
	c.periods = acting.Metronome{}
	if c.planner != nil {
		c.planner.Reset()
	}
}

// Act sets the input for the next period.
func (c *Controller) Act(u []float64, step acting.Step) {
	x := step.Readings
	copy(c.z, x)
	for j, last := range step.Nominal {
		c.z[len(x)+j] = c.Task.Spec.Inputs[j].Limits.Clip(last)
	}
	if c.planner != nil {
		c.planner.Skip(c.periods.Count(step.Seconds(c.Task.Spec.Period), c.Task.Spec.Period) - 1)
	}
	if c.planner == nil || c.Arrives(c.z) || !c.planner.Act(u, c.z) {
		if c.planner != nil {
			c.planner.Reset()
		}
		r := c.Goal.Holding(c.delta, c.Task.Spec, c.z)
		if r != nil && !r.Admits(c.delta) {
			r = nil
		}
		c.plain(u, c.z, r, c.Task.Spec.Period)
	}
	copy(c.z[len(x):], u)
}

// Propose sets the plain policy's input for a plan, to be held for a span of time.
// The plan keeps the constraints, so LQR may guide it from beyond its ceiling.
func (c *Controller) Propose(u, z []float64, span float64) {
	c.plain(u, z, c.Goal.Holding(c.delta, c.Task.Spec, z), span)
}

// Arrives reports whether z is where the look-ahead gives way to LQR.
func (c *Controller) Arrives(z []float64) bool {
	r := c.Goal.Holding(c.delta, c.Task.Spec, z)
	return r != nil && r.Admits(c.delta) && r.CostToGo(c.delta) < c.Release*r.Level
}

// plain sets the input of a regulator, whose offset is in delta, or if that is nil the one that V gives.
func (c *Controller) plain(u, z []float64, r *goal.Regulator, span float64) {
	n, spec := len(c.next), c.Task.Spec
	smooth := len(c.delta) > n
	if r != nil {
		r.Act(u, spec, c.delta)
		for j := 0; j < len(u) && smooth && span != spec.Period; j++ {
			u[j] = spec.Inputs[j].Limits.Clip(z[n+j] + (u[j]-z[n+j])*span/spec.Period)
		}
		return
	}
	c.act(u, z[:n], c.resting, span)
	c.detour(u, z[:n])
	for j := 0; j < len(u) && smooth; j++ {
		// The lattice knows nothing of the last input. This lag is what minimises weight·(u − u*)² + rate_weight·u̇².
		u[j] += (z[n+j] - u[j]) * math.Exp(-span*math.Sqrt(spec.Inputs[j].Weight/spec.Inputs[j].RateWeight))
	}
	c.guard.KeepClear(u, z[:n], span)
}

// Terminal returns the cost to go from z. If gradient is not nil, it fills in
// that and a positive semidefinite Hessian.
func (c *Controller) Terminal(gradient, hessian, z []float64) float64 {
	n, size := len(c.next), len(c.delta)
	if r := c.Goal.Holding(c.delta, c.Task.Spec, z); r != nil && c.Goal.Certain(c.Task) {
		for i := range gradient {
			gradient[i] = r.Costate[i] + 2*small.Dot(c.delta, r.Curvature[i*size:])
		}
		for k := range hessian {
			hessian[k] = 2 * r.Curvature[k]
		}
		return c.value.At(r.State) + small.Dot(c.delta, r.Costate) + r.CostToGo(c.delta)
	}
	if gradient == nil {
		return c.value.Smooth(nil, nil, z[:n])
	}
	clear(gradient)
	value := c.value.Smooth(gradient[:n], c.scratch, z[:n])
	small.Convexify(c.scratch, hessian[:n*n], n)
	clear(hessian)
	for i := range n {
		copy(hessian[i*size:], c.scratch[i*n:(i+1)*n])
	}
	return value
}
