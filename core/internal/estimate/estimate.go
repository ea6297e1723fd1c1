// Package estimate lets a policy that expects the true state, and inputs that act at once, run on real hardware.
//
// Each period it filters the readings through the learned model, simulates the commands that are still on their
// way, asks the policy about the state that results, and adds what friction, a dead band and a steady disturbance
// will take away.
package estimate

import (
	"math"

	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/rollout"
	"github.com/khjb/khjb/core/internal/small"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Actor is a [rollout.Actor] that takes readings and gives commands.
type Actor struct {
	*filter
	spec    *problem.Spec // with the limits of the commands
	policy  rollout.Actor
	targets []target
	rest    []float64
	started bool

	// The policy chooses all inputs for one moment, so the quicker ones wait some periods for the slowest.
	drive      *flaws.Drive // with those waits in its delays
	waits      []int
	delay, lag float64

	x, effect, effects, extra []float64
}

// Behind returns a policy's actor behind an estimator, or the actor itself if there are no flaws.
func Behind(t *plant.Task, g *goal.Goal, set *flaws.Set, policy rollout.Actor) rollout.Actor {
	if set == nil {
		return policy
	}
	n, m, period := len(t.Spec.States), len(t.Spec.Inputs), t.Spec.Period
	a := &Actor{
		filter: newFilter(t, set), spec: t.Spec.AsWritten(), policy: policy, rest: g.Centre(), waits: make([]int, m),
		x: make([]float64, n), effect: make([]float64, m), effects: make([]float64, m), extra: make([]float64, m),
	}
	a.targets = newTargets(a.plant, g)
	for _, actuator := range set.Actuators {
		a.delay = max(a.delay, actuator.Delay)
		a.lag += actuator.Lag / float64(m)
	}
	waiting := set.Clone(t.Spec)
	for j := range a.waits {
		a.waits[j], _ = flaws.Periods(a.delay-set.Actuators[j].Delay, period)
		waiting.Actuators[j].Delay += float64(a.waits[j]) * period
	}
	a.drive = waiting.NewDrive(t.Spec)
	return a
}

// Reset starts a new run.
func (a *Actor) Reset() {
	a.started = false
	a.drive.Reset(nil)
	a.policy.Reset()
}

// Resume says which command the system has been under.
func (a *Actor) Resume(last []float64) {
	a.drive.Reset(last)
	a.policy.Resume(a.drive.Effects())
}

// Act sets the command for a period's readings. That of a state without a sensor is not looked at.
func (a *Actor) Act(u, readings []float64) {
	if a.started {
		a.drive.Mean(a.effect, a.drive.Effects(), 0, 1)
		a.advance(a.effect)
		a.correct(readings)
	}
	if !a.started || !small.Finite(a.z) || !small.Finite(a.cov.P) {
		a.start(readings, a.rest)
		a.started = true
	}
	a.predict()
	for j := range a.extra {
		a.extra[j] = -a.z[a.offsets+j]
	}
	a.retarget(a.x, a.extra, a.targets)
	a.policy.Act(a.effect, a.spec.Wrap(a.x, a.x))
	for j := range u {
		u[j] = a.command(j)
	}
	a.drive.Send(u)
	for j, wait := range a.waits {
		u[j] = a.drive.Sent(wait)[j]
	}
}

// Sent corrects the last command to what the robot was really given.
func (a *Actor) Sent(u []float64) {
	for j, wait := range a.waits {
		a.drive.Sent(wait)[j] = u[j]
	}
}

// Estimate sets x to the state at the last readings.
func (a *Actor) Estimate(x []float64) { a.state(x) }

// predict sets a.x to the state at which the next command will begin to act.
func (a *Actor) predict() {
	a.state(a.x)
	copy(a.effects, a.drive.Effects())
	whole, share := flaws.Periods(a.delay, a.spec.Period)
	for ahead := 1; ahead <= whole; ahead++ {
		a.drive.Mean(a.effect, a.effects, ahead, 1)
		a.flow(a.x, a.effect, a.spec.Period)
	}
	if share > 0 {
		a.drive.Mean(a.effect, a.effects, whole+1, share)
		a.flow(a.x, a.effect, share*a.spec.Period)
	}
	// If an effect e follows u with a lag τ, then η = x + τẋ obeys η̇ = Aη + Bu: a system without the lag.
	if a.lag > 0 {
		a.flow(a.x, a.effects, a.lag)
	}
}

// command returns the command of input j that has the effect which the policy chose.
func (a *Actor) command(j int) float64 {
	actuator, wanted := a.set.Actuators[j], a.effect[j]+a.extra[j]
	if dry := actuator.Friction; dry.Size != 0 {
		// It is the speed at the end of the period that counts, so that a joint which is stuck breaks free.
		speed := a.plant.StateAfter(dry.State, a.x, a.effect, a.spec.Period)
		width := dry.Width + frictionDoubt*math.Sqrt(a.cov.Variance(dry.State))
		wanted += dry.Size*math.Tanh(speed/width) - dry.Planned(a.x[dry.State])
	}
	band := actuator.DeadBand
	return a.spec.Inputs[j].Limits.Clip(wanted + max(-band, min(band, wanted/bandRamp)))
}
