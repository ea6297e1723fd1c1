package drive

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/khjb/khjb/internal/ros/clock"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/param"
)

// Outlet is where a Driver's decisions go. It is called under the driver's
// lock, so that no command can follow the safe effort of a deactivation.
type Outlet interface {
	Send(command []float64)
	// Complain may be called at a high rate.
	Complain(text string)
	// Tripped says that the driver has deactivated itself.
	Tripped()
	Now() clock.Instant
}

// Driver answers joint states with commands. Any goroutine may use it.
type Driver struct {
	// Prepaced says that the caller picks one state a period itself. Set it before the driver is used.
	Prepaced bool

	mutex  sync.Mutex
	outlet Outlet
	plan   *Plan
	merger *joints.Merger
	exciter
	monitor monitor

	audience Audience
	hold     hold
	stranded string // what the motors were left with when the hold began

	active   bool
	engaged  bool          // A state has been answered since the last stop.
	driving  bool          // The robot may hold an effort that is not the safe one.
	stalled  bool          // Joint states have stopped.
	owed     bool          // A state that was due has been put off.
	distrust string        // a mismatch that keeps the safe effort on until the next activation
	arrived  clock.Instant // the last state that was due
	thinking time.Duration // a running mean of the time to answer

	// These times are by the steady clock.
	repeats  int           // of the safe effort, still to be sent
	lastSafe time.Duration // when it was last sent
	joined   time.Duration // when the newest subscriber has surely connected

	x, u, last []float64
	command    []float64
	tally      tally
}

// New returns an inactive driver with no plan.
func New(outlet Outlet) *Driver { return &Driver{outlet: outlet} }

// Install makes a plan take over between two commands. Only with rewire, which
// is for an inactive driver, may it be for other joints than the last.
func (d *Driver) Install(plan *Plan, rewire bool) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	old := d.plan
	switch {
	case old == nil || rewire:
		d.merger, d.exciter = joints.NewMerger(plan.layout, d.outlet.Complain), newExciter(len(plan.safeEffort))
		d.u, d.last = make([]float64, len(plan.safeEffort)), slices.Clone(plan.safeEffort)
	case plan.layout.Wiring() != old.layout.Wiring():
		return fmt.Errorf("it is for other joints: it %s, but the controller %s; to change joints, deactivate and clean up first",
			plan.layout.Wiring(), old.layout.Wiring())
	case d.active && !slices.Equal(plan.layout.Commanded, old.layout.Commanded):
		return fmt.Errorf("joints cannot change from %s to %s while the controller is active; deactivate it first",
			param.Format(old.layout.Commanded), param.Format(plan.layout.Commanded))
	}
	if d.driving && plan.Actor != nil {
		copy(d.u, d.last)
		plan.layout.Flip(d.u)
		plan.Actor.Resume(d.u)
	}
	if old == nil || plan.Spec != old.Spec {
		d.monitor = newMonitor(plan.Spec)
	}
	if plan.mismatch == warn {
		d.distrust = ""
	}
	if len(d.command) != len(plan.layout.Commanded) {
		d.command = make([]float64, len(plan.layout.Commanded))
	}
	d.plan, d.tally.answered = plan, false
	d.x = make([]float64, len(plan.Spec.States))
	d.judgeAudience()
	return nil
}

// Activate starts answering.
func (d *Driver) Activate() error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.plan == nil {
		return errors.New("there is no policy yet; set the parameter policy, or start a learner")
	}
	d.active, d.stalled, d.distrust = true, false, ""
	d.monitor.restart()
	d.forget()
	return nil
}

// Deactivate sends the safe effort, if the driver was active. Tend repeats it while the driver is Stopping.
// Then nothing more is sent.
func (d *Driver) Deactivate() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.active && !d.hold.misread {
		d.stop()
	}
	d.active = false
}

// Stopping reports whether the safe effort is still being repeated.
func (d *Driver) Stopping() bool {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.repeats > 0
}

// Hear takes a joint state, and answers it if it is due.
func (d *Driver) Hear(h joints.Heard, now clock.Instant) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.plan == nil {
		return
	}
	period := d.plan.period
	if d.Prepaced { // A second schedule of the same period would drop a state whenever the two disagreed.
		period /= prepacedSlack
	}
	if !d.merger.Add(h, period) || !d.active {
		return
	}
	held := d.hold.reason != ""
	if d.owed && !held {
		d.tally.skipped++
	}
	d.arrived = h.At
	// A policy that is slower than its period would never clear a queue, so it gets only the newest state.
	slow := now.Steady-h.At.Steady > d.plan.period && d.thinking.Seconds() > slowShare*d.plan.Spec.Period
	d.owed = held || slow
	if !d.owed {
		d.answer(now)
	}
}

// Tend is the watchdog. Call it after each queueful of states, and within the time that it returns.
func (d *Driver) Tend(now clock.Instant) time.Duration {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	sleep := idle
	if d.active && d.hold.reason == "" {
		if d.owed {
			d.owed = false
			d.answer(now)
		}
		sleep = d.watch(now)
	}
	if d.repeats > 0 {
		d.repeat(now)
		sleep = min(sleep, d.lastSafe+safeInterval-now.Steady)
	}
	return max(time.Millisecond, sleep)
}

// watch stops the robot if its states have stopped, and returns when to look again.
func (d *Driver) watch(now clock.Instant) time.Duration {
	joint, age := d.merger.Oldest(now)
	if age <= d.plan.timeout {
		return min(idle, d.plan.timeout-age)
	}
	switch {
	case d.engaged:
		d.stop()
	case d.stalled && now.Steady-d.lastSafe >= reassure:
		d.sendSafe()
	default:
		return idle
	}
	d.outlet.Complain(fmt.Sprintf("joint %q has not been reported for over %v; sending the safe effort", joint, d.plan.timeout))
	d.stalled = true
	return idle
}

func (d *Driver) repeat(now clock.Instant) {
	if now.Steady-d.lastSafe < safeInterval {
		return
	}
	d.send(d.plan.safeEffort)
	d.lastSafe = now.Steady
	if d.repeats > 1 || now.Steady >= d.joined {
		d.repeats--
	}
}

func (d *Driver) answer(now clock.Instant) {
	_, age := d.merger.Oldest(now)
	if age > d.plan.timeout {
		return
	}
	lap, span := d.merger.Lap(), d.plan.period
	if d.driving && lap > 0 {
		span = min(lap, d.plan.timeout)
	}
	d.merger.State(d.x, d.plan.layout)
	d.stalled, d.engaged, d.tally.answered = false, true, true
	d.repeats = 0
	err := d.decide(span)
	switch {
	case err == nil:
		d.send(d.u)
		d.driving = true
	case d.active:
		d.sendSafe()
	default:
		d.stop()
	}
	if err != nil {
		d.tally.fault = err.Error()
		d.outlet.Complain(d.tally.fault)
	}
	d.tally.count(d.outlet.Now().Steady - d.arrived.Steady)
	// After the command, which need not wait for it.
	d.monitor.observe(d.plan, d.x, d.last, lap.Seconds(), d.driving)
	// One long preemption must not make the policy look slow.
	d.thinking += (min(d.outlet.Now().Steady-now.Steady, 2*d.plan.period) - d.thinking) / thinkingSpan
	if !d.active {
		d.outlet.Tripped()
	}
}

// decide sets u to the efforts for the state x, or says why the safe effort must be sent.
func (d *Driver) decide(span time.Duration) error {
	p := d.plan
	err := d.checkRange()
	if err == nil {
		err = d.checkMotion()
	}
	if err != nil {
		return err
	}
	if p.Actor == nil {
		copy(d.u, p.safeEffort)
		p.layout.Flip(d.u)
	} else {
		if d.merger.Rewound {
			d.merger.Rewound = false
			p.Actor.Reset()
		}
		if err := p.Actor.Act(d.u, d.x); err != nil {
			return fmt.Errorf("%w; sending the safe effort", err)
		}
	}
	if slices.ContainsFunc(d.u, func(u float64) bool { return !(math.Abs(u) <= math.MaxFloat64) }) {
		return errors.New("the policy's effort is not finite; sending the safe effort")
	}
	d.exciter.add(d.u, d.x, p, span.Seconds())
	if p.limit(d.u, d.last, span) {
		d.tally.saturated++
	}
	if p.Actor != nil {
		p.layout.Flip(d.u)
		p.Actor.Sent(d.u)
		p.layout.Flip(d.u)
	}
	return nil
}

func (d *Driver) checkRange() error {
	state := d.plan.strayed(d.x)
	if state == nil {
		return nil
	}
	d.tally.outside = state.Name
	where := fmt.Sprintf("%s is outside its range [%g, %g]", state.Name, state.Range.Low, state.Range.High)
	return d.react(d.plan.outside, where, ", where the policy is a guess")
}

func (d *Driver) checkMotion() error {
	if d.distrust != "" {
		return errors.New(d.distrust + "; sending the safe effort until the controller is activated again")
	}
	finding := d.monitor.finding()
	if finding == "" || d.monitor.frozen && !d.monitor.repeats(d.x) {
		return nil
	}
	d.tally.mismatch = finding
	if d.plan.mismatch == goSafe && !d.monitor.frozen {
		d.distrust = finding // Under the safe effort a dead motor looks well, so looking well is no reason to resume.
	}
	return d.react(d.plan.mismatch, finding, "")
}

// react does what the parameter outside or mismatch asks for. An error calls for the safe effort.
func (d *Driver) react(action, cause, warning string) error {
	switch action {
	case goSafe:
		return errors.New(cause + "; sending the safe effort")
	case deactivate:
		d.active = false
		return errors.New(cause + "; deactivating")
	}
	d.outlet.Complain(cause + warning)
	return nil
}

func (d *Driver) send(efforts []float64) {
	copy(d.last, efforts)
	d.plan.layout.Spread(d.command, efforts)
	d.outlet.Send(d.command)
}

func (d *Driver) sendSafe() {
	d.send(d.plan.safeEffort)
	d.lastSafe = d.outlet.Now().Steady
	d.forget()
}

// stop sends the safe effort when no answer may follow, and so has it repeated.
func (d *Driver) stop() {
	d.sendSafe()
	d.engaged, d.repeats, d.monitor.primed = false, safeRepeats, false
}

// forget makes the next answer the start of a new run.
func (d *Driver) forget() {
	d.driving, d.owed = false, false
	copy(d.last, d.plan.safeEffort)
	d.exciter.restart()
	if d.plan.Actor != nil {
		d.plan.Actor.Reset()
	}
}
