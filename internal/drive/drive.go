// Package drive is the state machine between a robot's readings and its motors. It does not trust the policy.
// It knows nothing of ROS or of clocks: the controller node and the C library tell it what has happened.
package drive

import (
	"errors"
	"math"
	"time"

	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/problem"
)

// ErrNoPolicy is why a drive with no plan cannot start.
var ErrNoPolicy = errors.New("there is no policy yet; set the parameter policy, or start a learner")

// Sample is a set of readings.
type Sample struct {
	// Readings are the robot's values of the plan's Layout.States. That of a state with no sensor is NaN.
	Readings []float64
	// Elapsed is the robot's time since the last sample. It is 0 for a repeat, and negative if time jumped back.
	Elapsed time.Duration
}

// Ages are what the watchdog goes by.
type Ages struct {
	Joint   string        // that was read longest ago
	Reading time.Duration // of that joint, or wiring.Never
	Sample  time.Duration // of the last one that the drive was given
}

// Command is a drive's answer. Efforts has one for each of Layout.Commanded, and lasts until the next call.
type Command struct {
	Order   Order
	Efforts []float64
}

// Drive turns samples into commands. One goroutine may use it at a time. Answering allocates nothing.
type Drive struct {
	complain func(string)
	plan     *Plan
	state    state
	cause    string // of a latch or a trip, until the next activation

	begun     bool          // The run has had a sample.
	answered  bool          // The last command was an answer to a sample, so it can expire.
	stalled   bool          // The last command was for want of samples.
	elapsed   time.Duration // since the policy's last step
	expiredAt time.Duration // how long after that step the safe effort took over, or wiring.Never

	// These have an entry for each input, in the robot's sign.
	last    []float64 // the effort on the motors
	nominal []float64 // the same, without excitation
	applied []float64 // the last answer

	x, u, noise, command []float64
	step                 acting.Step
	exciter              exciter
	monitor              *monitor
	tally                tally
	meter                meter
}

// New returns an inactive drive with no plan. It may complain at a high rate.
func New(complain func(string)) *Drive { return &Drive{complain: complain} }

// Plan returns the plan in force, or nil.
func (d *Drive) Plan() *Plan { return d.plan }

// Active reports whether it has been activated, and has not stopped since.
func (d *Drive) Active() bool { return d.state != inactive }

// Driving reports whether the motors hold an effort of the policy.
func (d *Drive) Driving() bool { return d.state == driving }

// Stalled reports whether it has stopped the motors for want of samples, and has had none since.
func (d *Drive) Stalled() bool { return d.stalled }

// Activate starts a run. It is all that clears a latch.
func (d *Drive) Activate() (Command, error) {
	if d.plan == nil {
		return Command{}, ErrNoPolicy
	}
	command := d.fire(activated)
	d.cause, d.answered, d.stalled = "", false, false
	d.restart()
	d.Ramp()
	return command, nil
}

// Deactivate ends the run.
func (d *Drive) Deactivate() Command {
	if d.Active() {
		d.cause = ""
	}
	return d.fire(deactivated)
}

// Watch is the watchdog. Call it before each sample, and within [Plan.Patience] when none comes.
func (d *Drive) Watch(ages Ages) Command {
	if !d.answered || d.plan.Patience(ages) >= 0 {
		return Command{}
	}
	d.complain(d.plan.explain(ages) + "; sending the safe effort")
	d.stalled = true
	return d.Expire(ages.Sample)
}

// Expire says that the last answer is no longer in force, from some time after its sample.
func (d *Drive) Expire(after time.Duration) Command {
	if !d.answered {
		return Command{}
	}
	d.expiredAt = max(0, after)
	return d.fire(expired)
}

// Answer takes a sample, unless its readings are too old.
func (d *Drive) Answer(s Sample, ages Ages) Command {
	if d.state == inactive {
		return Command{}
	}
	if s.Elapsed < 0 {
		d.restart()
	}
	d.elapsed += s.Elapsed
	if !d.begun {
		d.elapsed = d.plan.Period
	}
	if ages.Reading > d.plan.Timeout {
		return Command{}
	}
	copy(d.x, s.Readings)
	wiring.Calibrate(d.x, d.plan.Layout.States)
	d.begun, d.answered, d.stalled = true, true, false
	d.tally.answer()
	command := d.fire(d.judge())
	d.elapsed, d.expiredAt = 0, wiring.Never
	copy(d.applied, d.last)
	return command
}

// Ramp says that the motors have heard none of the commands so far. The rate limit starts from the safe effort.
func (d *Drive) Ramp() {
	if d.plan != nil {
		d.takeSafe()
		copy(d.applied, d.last)
	}
}

// restart makes the next sample the first of a run. The motors and the state stay as they are.
func (d *Drive) restart() {
	d.begun, d.expiredAt = false, wiring.Never
	d.monitor.restart()
	if d.plan.Controller != nil {
		d.plan.Controller.Reset()
	}
}

// fire makes a transition. Nothing else changes the state, or gives a command.
func (d *Drive) fire(e event) Command {
	t := transitions[e][d.state]
	switch t.order {
	case Policy:
		d.takeEfforts()
	case Safe, Stop:
		d.takeSafe()
		d.answered = d.answered && t.order == Safe
	}
	d.state = t.next
	if t.order == Keep {
		return Command{}
	}
	d.plan.Layout.Spread(d.command, d.last)
	return Command{t.order, d.command}
}

func (d *Drive) takeSafe() {
	copy(d.last, d.plan.SafeEffort)
	copy(d.nominal, d.last)
	d.exciter.restart()
}

// takeEfforts adds the excitation to the policy's input, and passes that through the limits.
func (d *Drive) takeEfforts() {
	p, span := d.plan, d.plan.Period
	if d.state == driving {
		span = min(d.elapsed, p.Lease())
	} else {
		d.takeSafe()
	}
	d.exciter.advance(d.noise, d.x, p, span.Seconds())
	saturated := false
	for j, u := range d.u {
		wanted, sign := u+d.noise[j], p.Layout.Inputs[j].Sign
		effort, limited := p.limit(j, wanted, d.last[j], span)
		d.last[j], saturated = effort, saturated || limited
		d.nominal[j] = around(effort, math.Abs(d.noise[j])).Clip(sign * u)
	}
	if saturated {
		d.tally.saturated++
	}
}

func around(middle, radius float64) problem.Interval {
	return problem.Interval{Low: middle - radius, High: middle + radius}
}
