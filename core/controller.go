package core

import (
	"errors"
	"fmt"

	"github.com/khjb/khjb/core/internal/rollout"
	"github.com/khjb/khjb/core/internal/small"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Controller follows a policy through one run at a time. One goroutine may use it at a time.
type Controller struct {
	spec    *problem.Spec
	actor   rollout.Actor
	wrapped []float64
}

// Controller returns a controller at the start of a run. It looks ahead if the policy does.
func (p *Policy) Controller() *Controller { return p.controller(true) }

// PlainController returns a controller that never looks ahead: it is faster, and costs a little more.
func (p *Policy) PlainController() *Controller { return p.controller(false) }

func (p *Policy) controller(lookAhead bool) *Controller {
	spec := p.contents.Task.Spec
	return &Controller{spec, p.contents.Value.Actor(lookAhead), make([]float64, len(spec.States))}
}

var (
	errStateNotFinite = errors.New("the state is not finite")
	errInputNotFinite = errors.New("the policy has no finite input so far outside its ranges")
)

// Act sets dst to the input for the state x. Call it once a period. It does not allocate.
// After an error dst holds the input nearest to zero.
func (c *Controller) Act(dst, x []float64) error {
	if len(x) != len(c.spec.States) || len(dst) != len(c.spec.Inputs) {
		return fmt.Errorf("the policy takes %d states and gives %d inputs, not %d and %d", len(c.spec.States), len(c.spec.Inputs), len(x), len(dst))
	}
	err := errStateNotFinite
	if small.Finite(x) {
		c.actor.Act(dst, c.spec.Wrap(c.wrapped, x))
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

// Reset starts a new run: it forgets the plan and the last input.
func (c *Controller) Reset() { c.actor.Reset() }

// Resume is Reset for a robot that is already under an input, as when one
// policy takes over from another. An input with a rate_weight carries on from there.
func (c *Controller) Resume(last []float64) {
	c.Reset()
	if len(last) == len(c.spec.Inputs) && small.Finite(last) {
		c.actor.Resume(last)
	}
}
