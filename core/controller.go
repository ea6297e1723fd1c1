package core

import (
	"errors"
	"fmt"
	"math"

	"github.com/khjb/khjb/core/internal/archive"
	"github.com/khjb/khjb/core/internal/estimate"
	"github.com/khjb/khjb/core/internal/rollout"
	"github.com/khjb/khjb/core/internal/small"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Controller follows a policy through one run at a time. One goroutine may use it at a time.
//
// If the policy's sensors or actuators have flaws, such as a delay, it filters
// the readings through the learned model and acts on a predicted state.
type Controller struct {
	spec     *problem.Spec
	actor    rollout.Actor
	readings []float64
}

// Controller returns a controller at the start of a run. It looks ahead if the policy does.
func (p *Policy) Controller() *Controller { return newController(p.contents, true) }

// PlainController returns a controller that never looks ahead: it is faster, and costs a little more.
func (p *Policy) PlainController() *Controller { return newController(p.contents, false) }

func newController(c *archive.Contents, lookAhead bool) *Controller {
	spec := c.Task.Spec.AsWritten()
	actor := estimate.Behind(c.Task, c.Goal, c.Summary.Flaws, c.Value.Actor(lookAhead))
	return &Controller{spec, actor, make([]float64, len(spec.States))}
}

var (
	errStateNotFinite = errors.New("the state is not finite")
	errInputNotFinite = errors.New("the policy has no finite input so far outside its ranges")
)

// Act sets dst to the input for the state x, as the sensors read it. Call it once a period. It does not allocate.
// It ignores the entry of a state with measured: false. After an error dst holds the input nearest to zero.
func (c *Controller) Act(dst, x []float64) error {
	if len(x) != len(c.spec.States) || len(dst) != len(c.spec.Inputs) {
		return fmt.Errorf("the policy takes %d states and gives %d inputs, not %d and %d", len(c.spec.States), len(c.spec.Inputs), len(x), len(dst))
	}
	err := errStateNotFinite
	if c.read(x) {
		c.actor.Act(dst, c.readings)
		if small.Finite(dst) {
			return nil
		}
		err = errInputNotFinite
	}
	c.Reset()
	for j := range dst {
		dst[j] = c.spec.Inputs[j].Limits.Clip(0)
	}
	return err
}

// read keeps the readings, and reports whether they are finite.
func (c *Controller) read(x []float64) bool {
	for i := range x {
		state := &c.spec.States[i]
		switch {
		case !state.Measured:
		case math.IsNaN(x[i]) || math.IsInf(x[i], 0):
			return false
		default:
			c.readings[i] = state.Wrap(x[i])
		}
	}
	return true
}

// Sent says which input the robot was given after the last Act, if that was not Act's own: it may have been
// limited, or have had noise added. A controller that predicts needs to know. It does not allocate.
func (c *Controller) Sent(u []float64) {
	estimator, estimates := c.actor.(*estimate.Actor)
	if estimates && len(u) == len(c.spec.Inputs) && small.Finite(u) {
		estimator.Sent(u)
	}
}

// Estimate sets dst to the state at the last Act, with the states that no sensor reports.
// It does not allocate, and panics if dst is too short.
func (c *Controller) Estimate(dst []float64) {
	copy(dst[:len(c.readings)], c.readings)
	if estimator, estimates := c.actor.(*estimate.Actor); estimates {
		estimator.Estimate(dst[:len(c.readings)])
		c.spec.Wrap(dst, dst)
	}
}

// Reset starts a new run: it forgets the plan, the estimate and the last input.
func (c *Controller) Reset() { c.actor.Reset() }

// Resume is Reset for a robot that is already under an input, as when one
// policy takes over from another. An input with a rate_weight carries on from there.
func (c *Controller) Resume(last []float64) {
	c.Reset()
	if len(last) == len(c.spec.Inputs) && small.Finite(last) {
		c.actor.Resume(last)
	}
}
