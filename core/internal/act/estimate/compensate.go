package estimate

import (
	"math"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/problem"
)

// compensator is a [rollout.Actor] that adds to a policy's input what a steady disturbance, friction and a dead band
// will take away. It gives the net command, which is what the dead band leaves: that has no flat part to stall a guard.
type compensator struct {
	*filter
	spec    *problem.Spec // with the limits of the commands
	policy  rollout.Actor
	targets []target

	chosen, commands []float64 // in the last period: the policy's input, and the commands for it
	x, effect, extra []float64
}

func newCompensator(f *filter, g *goal.Goal, policy rollout.Actor) *compensator {
	spec := f.plant.Spec.AsWritten()
	input := func() []float64 { return make([]float64, len(spec.Inputs)) }
	return &compensator{
		filter: f, spec: spec, policy: policy, targets: newTargets(f.plant, g),
		chosen: input(), commands: input(), x: make([]float64, len(spec.States)), effect: input(), extra: input(),
	}
}

func (c *compensator) Reset() {
	clear(c.chosen)
	clear(c.commands)
	c.policy.Reset()
}

// Act tells the policy its last input, less what has since been cut from the net command.
func (c *compensator) Act(net []float64, step acting.Step) {
	copy(c.x, step.Readings)
	for j := range c.extra {
		c.extra[j] = -c.z[c.offsets+j]
	}
	c.retarget(c.x, c.extra, c.targets)
	asked := acting.Step{Readings: c.spec.Wrap(c.x, c.x), Elapsed: step.Elapsed}
	for j, last := range step.Nominal {
		c.chosen[j] += last - c.net(j)
		asked.Nominal = c.chosen
	}
	c.policy.Act(c.effect, asked)
	copy(c.chosen, c.effect)
	for j := range net {
		c.commands[j] = c.compensate(j)
		net[j] = c.net(j)
	}
}

func (c *compensator) net(j int) float64 { return c.set.Actuators[j].Effect(c.commands[j]) }

// compensate returns the command of input j that has the effect which the policy chose.
func (c *compensator) compensate(j int) float64 {
	actuator, wanted := c.set.Actuators[j], c.effect[j]+c.extra[j]
	if dry := actuator.Friction; dry.Size != 0 {
		// It is the speed at the end of the period that counts, so that a joint which is stuck breaks free.
		speed := c.plant.StateAfter(dry.State, c.x, c.effect, c.spec.Period)
		width := dry.Width + frictionRamp*math.Sqrt(c.cov.Variance(dry.State))
		wanted += dry.Size*math.Tanh(speed/width) - dry.Planned(c.x[dry.State])
	}
	band := actuator.DeadBand
	return c.spec.Inputs[j].Limits.Clip(wanted + max(-band, min(band, wanted/bandRamp)))
}

// command returns the command of input j of which the dead band leaves net: its own, if that will do.
func (c *compensator) command(j int, net float64) float64 {
	if net == c.net(j) {
		return c.commands[j]
	}
	return c.spec.Inputs[j].Limits.Clip(net + math.Copysign(c.set.Actuators[j].DeadBand, net))
}
