// Package control turns a lattice value function into inputs: by
// the plain read-out, or as the planner's guide.
package control

import (
	"errors"
	"math"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/acting"
)

// Law is all that acting needs. It is immutable.
type Law struct {
	Task      *plant.Task    `json:"-"`
	Goal      *goal.Goal     `json:"-"`
	Value     *lattice.Value `json:"value"`
	Tau       float64        `json:"tau"` // the step with which Value was solved
	Lookahead *Lookahead     `json:"lookahead,omitempty"`
	// Release is the share of the handover level under which the look-ahead gives way to LQR.
	Release float64 `json:"release"`
}

// Prepare checks a law that was read from a file, and makes it ready for acting.
func (l *Law) Prepare(t *plant.Task, g *goal.Goal) error {
	l.Task, l.Goal = t, g
	if l.Value == nil || len(l.Value.Axes) != len(l.Task.Spec.States) {
		return errors.New("the lattice does not match the problem's states")
	}
	if l.Lookahead != nil {
		if err := l.Lookahead.prepare(t); err != nil {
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

// Work implements value.Function.
func (l *Law) Work() int {
	if l.Lookahead != nil {
		return l.Lookahead.Work()
	}
	return maxPasses * proposeWork * len(l.Task.Spec.Inputs)
}

// Controller is the plain policy, which reads its input from V. It follows one run at a time, without allocating.
type Controller struct {
	*Law
	readout
	guard     plant.Guard
	obstacles []int
	// z is the state and then the last input.
	z, delta, resting []float64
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
	}
	c.guard, c.obstacles = plant.NewGuard(c.plant), l.Task.Obstacles()
	for j, input := range l.Task.Spec.Inputs {
		c.resting[j] = input.Limits.Clip(0)
		if len(l.Goal.Points) > 0 {
			c.resting[j] = l.Goal.Points[0].Input[j]
		}
	}
	if lookAhead && l.Lookahead != nil {
		return newPlanner(c)
	}
	c.Reset()
	return c
}

// Reset forgets the plan and the last input.
func (c *Controller) Reset() {
	for j, input := range c.Task.Spec.Inputs {
		c.z[len(c.next)+j] = input.Limits.Clip(0)
	}
}

// Act sets the input for the next period.
func (c *Controller) Act(u []float64, step acting.Step) {
	x := step.Readings
	copy(c.z, x)
	for j, last := range step.Nominal {
		c.z[len(x)+j] = c.Task.Spec.Inputs[j].Limits.Clip(last)
	}
	c.follow(u, c.z)
	copy(c.z[len(x):], u)
}

// follow sets the plain policy's input for a period.
func (c *Controller) follow(u, z []float64) {
	r := c.Goal.Holding(c.delta, c.Task.Spec, z)
	if r != nil && !r.Admits(c.delta) {
		r = nil
	}
	c.plain(u, z, r, c.Task.Spec.Period)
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
