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
	mutex  sync.Mutex
	outlet Outlet
	plan   *Plan
	merger *joints.Merger
	exciter

	active     bool
	driving    bool          // The robot may hold an effort that is not the safe one.
	stalled    bool          // Joint states have stopped.
	owed       bool          // A state that was due has been put off.
	arrived    clock.Instant // the last state that was due
	lastSafe   time.Duration // when the safe effort was last sent, by the steady clock
	thinking   time.Duration // a running mean of the time to answer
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
	switch old := d.plan; {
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
	if d.driving && plan.actor != nil {
		copy(d.u, d.last)
		plan.layout.Flip(d.u)
		plan.actor.Resume(d.u)
	}
	d.plan, d.tally.answered = plan, false
	d.x, d.command = make([]float64, len(plan.spec.States)), make([]float64, len(plan.layout.Commanded))
	return nil
}

// Activate starts answering.
func (d *Driver) Activate() error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.plan == nil {
		return errors.New("there is no policy yet; set the parameter policy, or start a learner")
	}
	d.active, d.stalled = true, false
	d.forget()
	return nil
}

// Deactivate sends the safe effort once, if the driver was active, and then nothing more.
func (d *Driver) Deactivate() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.active {
		d.active = false
		d.sendSafe()
	}
}

// Hear takes a joint state, and answers it if it is due.
func (d *Driver) Hear(h joints.Heard, now clock.Instant) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.plan == nil || !d.merger.Add(h, d.plan.period) || !d.active {
		return
	}
	if d.owed {
		d.tally.skipped++
	}
	d.arrived = h.At
	// A policy that is slower than its period would never clear a queue, so it gets only the newest state.
	d.owed = now.Steady-h.At.Steady > d.plan.period && d.thinking > d.plan.period*4/5
	if !d.owed {
		d.answer(now)
	}
}

const (
	// idle bounds the sleep of Tend's caller, which other goroutines do not wake.
	idle = 10 * time.Millisecond
	// reassure is how often the safe effort is repeated, since its subscribers may be best-effort.
	reassure = time.Second
)

// Tend is the watchdog. Call it after each queueful of states, and within the time that it returns.
func (d *Driver) Tend(now clock.Instant) time.Duration {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if !d.active {
		return idle
	}
	if d.owed {
		d.owed = false
		d.answer(now)
	}
	joint, age := d.merger.Oldest(now)
	if age <= d.plan.timeout {
		return min(idle, max(time.Millisecond, d.plan.timeout-age))
	}
	if d.driving || d.stalled && now.Steady-d.lastSafe >= reassure {
		d.outlet.Complain(fmt.Sprintf("joint %q has not been reported for over %v; sending the safe effort", joint, d.plan.timeout))
		d.sendSafe()
		d.stalled, d.lastSafe = true, now.Steady
	}
	return idle
}

func (d *Driver) answer(now clock.Instant) {
	if _, age := d.merger.Oldest(now); age > d.plan.timeout {
		return
	}
	span := d.plan.period
	if lap := d.merger.Lap(); d.driving && lap > 0 {
		span = min(lap, d.plan.timeout)
	}
	d.merger.State(d.x, d.plan.layout)
	d.stalled, d.tally.answered = false, true
	if err := d.decide(span); err != nil {
		d.tally.fault = err.Error()
		d.outlet.Complain(d.tally.fault)
		d.sendSafe()
	} else {
		d.send(d.u)
		d.driving = true
	}
	done := d.outlet.Now()
	// One long preemption must not make the policy look slow.
	d.thinking += (min(done.Steady-now.Steady, 2*d.plan.period) - d.thinking) / 16
	d.tally.count(done.Steady - d.arrived.Steady)
	if !d.active {
		d.outlet.Tripped()
	}
}

// decide sets u to the efforts for the state x, or says why the safe effort must be sent.
func (d *Driver) decide(span time.Duration) error {
	p := d.plan
	if state := p.strayed(d.x); state != nil {
		d.tally.outside = state.Name
		where := fmt.Sprintf("%s is outside its range [%g, %g]", state.Name, state.Range.Low, state.Range.High)
		switch p.outside {
		case goSafe:
			return errors.New(where + "; sending the safe effort")
		case deactivate:
			d.active = false
			return errors.New(where + "; deactivating")
		}
		d.outlet.Complain(where + ", where the policy is a guess")
	}
	if p.actor == nil {
		copy(d.u, p.safeEffort)
		p.layout.Flip(d.u)
	} else {
		if d.merger.Rewound {
			d.merger.Rewound = false
			p.actor.Reset()
		}
		if err := p.actor.Act(d.u, d.x); err != nil {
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
	return nil
}

func (d *Driver) send(efforts []float64) {
	copy(d.last, efforts)
	d.plan.layout.Spread(d.command, efforts)
	d.outlet.Send(d.command)
}

func (d *Driver) sendSafe() {
	d.send(d.plan.safeEffort)
	d.forget()
}

// forget makes the next answer the start of a new run.
func (d *Driver) forget() {
	d.driving, d.owed = false, false
	copy(d.last, d.plan.safeEffort)
	d.exciter.restart()
	if d.plan.actor != nil {
		d.plan.actor.Reset()
	}
}
