package probe

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/internal/spec/summary"
)

// fitMechanics returns nil if mechanics explains little.
func (d *dataset) fitMechanics(ctx context.Context) *mechanics.Model {
	training, _, _ := d.parts()
	var samples []Sample
	for k, group := range training { // Two at each state: more say little that is new.
		samples = append(samples, group[0])
		if others := group[1:]; len(others) > 0 {
			samples = append(samples, others[k%len(others)])
		}
	}
	needed := usefulMechanics
	if len(d.nonaffine) > 0 { // A residual is affine, so mechanics must do alone.
		needed = generator.TargetError / 2
	}
	if m := mechanics.Fit(ctx, d.spec, samples, d.nonaffine...); m != nil && d.validate(m) <= needed {
		return m
	}
	return nil
}

// tryMidpoints is for a simulator that steps accurately. Its change of state over a step is ẋ at the step's middle,
// to second order, and mechanics holds there and not at the start. It returns nil if that does not help enough.
func (c *chooser) tryMidpoints(ctx context.Context) *Result {
	step := c.spec.System.Step
	if step == 0 || c.spec.System.Sampled || c.equations != nil {
		return nil
	}
	middles := dataset{lifting: c.lifting}
	for _, group := range c.groups {
		group = slices.Clone(group)
		for k, s := range group {
			group[k].State = floats.AddScaledTo(make([]float64, len(s.State)), s.State, step/2, s.Derivative)
		}
		middles.groups = append(middles.groups, group)
	}
	m, needed := middles.fitMechanics(ctx), generator.TargetError
	if len(c.spec.States) > tableAxes { // A residual would couple too many states to reach the target.
		needed = usefulMechanics
		if c.mechanics != nil {
			needed = worthResidual * c.validate(c.mechanics)
		}
	}
	if m == nil || middles.validate(m) > needed {
		return nil
	}
	_, _, heldOut := middles.parts()
	r := c.result(summary.Mechanics, m)
	r.Errors = middles.errors(m.Evaluator(), heldOut)
	return r
}
