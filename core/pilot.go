package core

import (
	"errors"
	"math"

	"github.com/khjb/khjb/core/internal/act/estimate"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/store/archive"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/problem"
)

// pilot is the [acting.Controller] of a policy: it keeps what is not finite from going in or coming out.
type pilot struct {
	estimate.Estimator
	spec     *problem.Spec
	readings []float64
}

func newPilot(c *archive.Contents, lookAhead bool) *pilot {
	spec := c.Task.Spec.AsWritten()
	estimator := estimate.Behind(c.Task, c.Goal, c.Summary.Flaws, c.Value.Actor(lookAhead))
	return &pilot{estimator, spec, make([]float64, len(spec.States))}
}

var (
	errStateNotFinite = errors.New("the state is not finite")
	errInputNotFinite = errors.New("the policy has no finite input so far outside its ranges")
)

// Act leaves the input nearest to zero after an error.
func (p *pilot) Act(u []float64, step acting.Step) error {
	err := errStateNotFinite
	if p.read(step.Readings) {
		step.Readings = p.readings
		p.Estimator.Act(u, step)
		if small.Finite(u) {
			return nil
		}
		err = errInputNotFinite
	}
	p.Reset()
	for j := range u {
		u[j] = p.spec.Inputs[j].Limits.Clip(0)
	}
	return err
}

// read keeps the readings, and reports whether they are finite.
func (p *pilot) read(x []float64) bool {
	for i := range x {
		state := &p.spec.States[i]
		switch {
		case !state.Measured:
		case math.IsNaN(x[i]) || math.IsInf(x[i], 0):
			return false
		default:
			p.readings[i] = state.Wrap(x[i])
		}
	}
	return true
}

func (p *pilot) Estimate(x []float64) {
	x = x[:len(p.readings)]
	copy(x, p.readings)
	p.Estimator.Estimate(x)
	p.spec.Wrap(x, x)
}
