package core

import (
	"fmt"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/store/archive"
	"github.com/khjb/khjb/internal/spec/acting"
)

// Controller follows a policy through one run at a time. One goroutine may use it at a time.
//
// If the policy's sensors or actuators have flaws, such as a delay, it filters
// the readings through the learned model and acts on a predicted state.
type Controller struct {
	actingHandle
	pilot *pilot
	next  acting.Step // what Sent and Resume have said

	applied, nominal []float64
}

type actingHandle = acting.Handle

// Controller returns a controller at the start of a run. It looks ahead if the policy does.
func (p *Policy) Controller() *Controller { return newController(p.contents, true) }

// PlainController returns a controller that never looks ahead: it is faster, and costs a little more.
func (p *Policy) PlainController() *Controller { return newController(p.contents, false) }

func newController(c *archive.Contents, lookAhead bool) *Controller {
	p, m := newPilot(c, lookAhead), len(c.Task.Spec.Inputs)
	return &Controller{
		actingHandle: acting.NewHandle(p), pilot: p, applied: make([]float64, m), nominal: make([]float64, m),
	}
}

// Act sets dst to the input for the state x, as the sensors read it. Call it once a period. It does not allocate.
// It ignores the entry of a state with measured: false. After an error dst holds the input nearest to zero.
func (c *Controller) Act(dst, x []float64) error {
	if spec := c.pilot.spec; len(x) != len(spec.States) || len(dst) != len(spec.Inputs) {
		return fmt.Errorf("the policy takes %d states and gives %d inputs, not %d and %d", len(spec.States), len(spec.Inputs), len(x), len(dst))
	}
	step := c.next
	step.Readings, c.next = x, acting.Step{}
	return c.pilot.Act(dst, step)
}

// Sent says which input the robot was given after the last Act, if that was not Act's own: it may have been
// limited, or have had noise added. A controller that predicts needs to know. It does not allocate.
func (c *Controller) Sent(u []float64) {
	if len(u) == len(c.applied) && small.Finite(u) {
		c.next.Applied = append(c.applied[:0], u...)
	}
}

// Estimate sets dst to the state at the last Act, with the states that no sensor reports.
// It does not allocate, and panics if dst is too short.
func (c *Controller) Estimate(dst []float64) { c.pilot.Estimate(dst) }

// Reset starts a new run: it forgets the plan, the estimate and the last input.
func (c *Controller) Reset() {
	c.next = acting.Step{}
	c.pilot.Reset()
}

// Resume is Reset for a robot that is already under an input, as when one
// policy takes over from another. An input with a rate_weight carries on from there.
func (c *Controller) Resume(last []float64) {
	c.Reset()
	c.Sent(last)
	if c.next.Applied != nil {
		c.next.Nominal = append(c.nominal[:0], last...)
	}
}
