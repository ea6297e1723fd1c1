// Package estimate lets a policy that expects the true state, and inputs that act at once, run on real hardware.
//
// Each period it filters the readings through the learned model, simulates the commands that are still on their
// way, asks the policy about the state that results, and adds what friction, a dead band and a steady disturbance
// will take away. The guard then judges that command by the filter's own model.
package estimate

import (
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Estimator is a [rollout.Actor] that takes readings and gives commands. Its further methods are
// those of an [acting.Controller], but Estimate may leave a state that is read exactly as it is.
type Estimator interface {
	rollout.Actor
	Estimate(x []float64)
	Memory() *acting.Memory
	Recall(*acting.Memory)
}

// exact is the Estimator of a rig without flaws.
type exact struct{ rollout.Actor }

func (exact) Estimate([]float64)      {}
func (exact) Memory() *acting.Memory  { return nil }
func (e exact) Recall(*acting.Memory) { e.Reset() }

type actor struct {
	*filter
	spec    *problem.Spec // with the limits of the commands
	policy  *compensator
	guarded rollout.Actor // the policy under the guard
	rest    []float64
	started bool
	periods acting.Metronome

	// The policy chooses all inputs for one moment, so the quicker ones wait some periods for the slowest.
	drive      *flaws.Drive // with those waits in its delays
	waits      []int
	delay, lag float64

	net, given []float64 // in the last period: the net command that was chosen, and the command that was sent

	x, effect, effects []float64
}

// Behind returns a policy's actor between an estimator and the guard. Without flaws there is only the guard.
func Behind(t *plant.Task, g *goal.Goal, set *flaws.Set, policy rollout.Actor) Estimator {
	if set == nil {
		p := t.Plant(0)
		return exact{rollout.Guarded(policy, p, p.Flow)}
	}
	n, m, period := len(t.Spec.States), len(t.Spec.Inputs), t.Spec.Period
	a := &actor{
		filter: newFilter(t, set), spec: t.Spec.AsWritten(), rest: g.Centre(), waits: make([]int, m),
		x: make([]float64, n), effect: make([]float64, m), effects: make([]float64, m),
		net: make([]float64, m), given: make([]float64, m),
	}
	a.policy = newCompensator(a.filter, g, policy)
	// A lagging x is a low-pass of the η that predict gives, so it keeps any limit that η does.
	a.guarded = rollout.Guarded(a.policy, a.plant, a.flow)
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
func (a *actor) Reset() {
	a.started, a.periods, a.jitter = false, acting.Metronome{}, 0
	a.drive.Reset(nil)
	a.guarded.Reset()
}

// Act sets the command for a step. The reading of a state without a sensor is not looked at.
func (a *actor) Act(u []float64, step acting.Step) {
	nominal := a.nominal(step)
	if !a.started || !a.follow(step) {
		a.start(step.Readings, a.rest)
		a.started = true
	}
	a.predict()
	a.guarded.Act(u, acting.Step{Readings: a.x, Elapsed: step.Elapsed, Nominal: nominal})
	copy(a.net, u)
	for j, net := range a.net {
		u[j] = a.policy.command(j, net)
	}
	a.drive.Send(u)
	for j, wait := range a.waits {
		u[j] = a.drive.Sent(wait)[j]
	}
	copy(a.given, u)
}

// nominal returns the last net command, less what the caller has cut from the one that was sent, or nil.
func (a *actor) nominal(step acting.Step) []float64 {
	if !a.started && step.Applied != nil {
		a.drive.Reset(step.Applied)
	}
	switch {
	case step.Nominal == nil:
		return nil
	case !a.started:
		return a.drive.Effects()
	}
	for j, command := range step.Nominal {
		a.net[j] += a.set.Actuators[j].Effect(command) - a.set.Actuators[j].Effect(a.given[j])
	}
	return a.net
}

// follow brings the estimate up to a step, and reports whether it could. The commands on their way are kept
// a period apart, so a step counts as a whole number of periods, which are stretched to fit it.
func (a *actor) follow(step acting.Step) bool {
	seconds := step.Seconds(a.spec.Period)
	periods := a.periods.Count(seconds, a.spec.Period)
	if step.Applied != nil {
		copy(a.given, step.Applied)
	}
	if periods == acting.MostPeriods || periods > gapPeriods && seconds*a.plant.Frequency > gapTime {
		a.drive.Reset(a.given)
		return false
	}
	// Uneven steps may be real, or only their stamps may be. So they count as noise in a reading's time.
	uneven := square(seconds - float64(periods)*a.spec.Period)
	a.jitter += (uneven - a.jitter) / jitterSteps
	a.jitter = max(a.jitter, uneven/2)
	for k := range max(1, periods) {
		if k > 0 {
			a.drive.Send(a.drive.Sent(0))
		}
		for j, wait := range a.waits {
			a.drive.Sent(wait)[j] = a.given[j]
		}
		a.drive.Mean(a.effect, a.drive.Effects(), 0, 1)
		a.advance(a.effect, seconds/float64(max(1, periods)))
	}
	if periods == 0 {
		a.drive.Retract()
	}
	a.correct(step.Readings)
	return small.Finite(a.z) && small.Finite(a.cov.P)
}

// Estimate sets x to the state at the last readings.
func (a *actor) Estimate(x []float64) { a.state(x) }

// predict sets a.x to the state at which the next command will begin to act.
func (a *actor) predict() {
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
