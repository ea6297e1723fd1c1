// Package relay connects a drive to topics. It picks one joint state a period, and sees that the safe effort
// arrives over a link that may lose messages. What to command is the drive's decision alone.
package relay

import (
	"fmt"
	"sync"
	"time"

	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/base/cputime"
	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/joints"
)

const (
	idle = 10 * time.Millisecond // bounds the sleep of Tend's caller, which other goroutines do not wake

	// A subscriber may be best-effort. If half of all messages are lost, 20 fail once in a million.
	safeRepeats  = 20
	safeInterval = 10 * time.Millisecond
	connecting   = time.Second // A new subscriber's side may connect later than ours, so the repeats last this long.
	reassure     = time.Second // between safe efforts after those, while joint states are missing

	pauseNotice = time.Second // of wall time with no joint state, before a pause is reported
)

// Outlet is where a Relay's commands go. It is called under the relay's
// lock, so that no command can follow the safe effort of a deactivation.
type Outlet interface {
	Send(command []float64)
	// Complain may be called at a high rate.
	Complain(text string)
	// Tripped says that the drive has deactivated itself.
	Tripped()
	Now() clock.Instant
}

// Relay answers joint states with commands. Any goroutine may use it.
type Relay struct {
	mutex  sync.Mutex
	outlet Outlet
	drive  *drive.Drive
	merger *joints.Merger

	audience Audience
	hold     hold
	stranded string // what the motors were left with when the hold began

	owed              bool          // A state that was due has been put off.
	arrived, answered clock.Instant // the last state that was due, and the last that the drive answered

	skipped int // states, since the last status
	repeats int // of the safe effort, still to be sent
	// These are by the steady clock.
	lastSafe time.Duration // when it was last sent
	joined   time.Duration // when the newest subscriber has surely connected
	heard    time.Duration // the last joint state
	reported time.Duration // the last status

	readings, sent, safe []float64
}

// New returns an inactive relay with no plan.
func New(outlet Outlet) *Relay { return &Relay{outlet: outlet, drive: drive.New(outlet.Complain)} }

// Admits is the drive's.
func (r *Relay) Admits(plan *drive.Plan, rewire bool) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.drive.Admits(plan, rewire)
}

// Install makes a plan take over between two commands, if the drive admits it.
func (r *Relay) Install(plan *drive.Plan, rewire bool) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if err := r.drive.Admits(plan, rewire); err != nil {
		return err
	}
	if r.drive.Install(plan) {
		r.merger = joints.NewMerger(plan.Layout.States, r.outlet.Complain)
	}
	r.safe, _, _ = plan.Efforts()
	r.judgeAudience()
	return nil
}

// Activate starts answering.
func (r *Relay) Activate() error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	command, err := r.drive.Activate()
	r.obey(command)
	r.owed = false
	return err
}

// Deactivate sends the safe effort, if the drive was active. Tend repeats it while the relay is Stopping.
// Then nothing more is sent.
func (r *Relay) Deactivate() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if command := r.drive.Deactivate(); !r.hold.misread {
		r.obey(command)
	}
}

// Stopping reports whether the safe effort is still being repeated.
func (r *Relay) Stopping() bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.repeats > 0
}

// Hear takes a joint state, and answers it if it is due. The goroutine must be locked to its thread.
func (r *Relay) Hear(h joints.Heard, now clock.Instant) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	plan := r.drive.Plan()
	r.heard = now.Steady
	if plan == nil || !r.merger.Add(h, joints.Tempo{Period: plan.Period, Lease: plan.Lease()}) || !r.drive.Active() {
		return
	}
	held, waited := r.hold.reason != "", now.Steady-h.At.Steady
	if !held && (r.owed || now.Since(h.At) > plan.Timeout) {
		r.skipped++
	}
	// A policy that is slower than its period would never clear a queue, so it gets only the newest state.
	r.arrived, r.owed = h.At, held || waited > plan.Period && r.drive.Slow()
	if !r.owed {
		r.answer(now)
	}
}

// Tend is the watchdog. Call it after each queueful of states, and within the time that it returns.
func (r *Relay) Tend(now clock.Instant) time.Duration {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	sleep := idle
	if r.drive.Active() && r.hold.reason == "" {
		if r.owed {
			r.owed = false
			r.answer(now)
		}
		ages := r.ages(now)
		r.obey(r.drive.Watch(ages))
		if patience := r.drive.Plan().Patience(ages); patience >= 0 {
			sleep = min(sleep, patience)
		} else if r.drive.Stalled() && now.Steady-r.lastSafe >= reassure {
			r.repeats = 1
		}
	}
	if r.repeats > 0 {
		r.repeat(now)
		sleep = min(sleep, r.lastSafe+safeInterval-now.Steady)
	}
	return max(time.Millisecond, sleep)
}

func (r *Relay) ages(now clock.Instant) drive.Ages {
	if r.merger == nil {
		return drive.Ages{Reading: wiring.Never}
	}
	joint, age := r.merger.Oldest(now)
	return drive.Ages{Joint: joint, Reading: age, Sample: now.Since(r.answered)}
}

func (r *Relay) answer(now clock.Instant) {
	ages, cpu := r.ages(now), cputime.Thread()
	r.obey(r.drive.Watch(ages))
	r.readings = r.merger.Fill(r.readings, r.drive.Plan().Layout.States)
	command := r.drive.Answer(drive.Sample{Readings: r.readings, Elapsed: r.merger.Lap()}, ages)
	if command.Order == drive.Keep {
		return
	}
	r.answered, r.repeats = r.arrived, 0
	r.obey(command)
	done := r.outlet.Now().Steady
	r.drive.Timed(drive.Timing{Latency: done - r.arrived.Steady, Wall: done - now.Steady, CPU: cputime.Thread() - cpu})
	if joint := r.merger.Crawling(); joint != "" {
		r.outlet.Complain(crawlWarning(joint))
	}
	if !r.drive.Active() {
		r.outlet.Tripped()
	}
}

func crawlWarning(joint string) string {
	return fmt.Sprintf("the stamps of joint %q run far slower than its states come, so those are counted by arrival; mend the stamps (nanosec is in nanoseconds) or, in a simulator, set use_sim_time", joint)
}

func (r *Relay) obey(command drive.Command) {
	if command.Order == drive.Keep {
		return
	}
	r.outlet.Send(command.Efforts)
	r.sent = append(r.sent[:0], command.Efforts...)
	if command.Order == drive.Stop {
		r.repeats, r.lastSafe = safeRepeats, r.outlet.Now().Steady
	}
}

func (r *Relay) repeat(now clock.Instant) {
	if now.Steady-r.lastSafe < safeInterval {
		return
	}
	r.outlet.Send(r.safe)
	r.lastSafe = now.Steady
	if r.repeats > 1 || now.Steady >= r.joined {
		r.repeats--
	}
}

// Status covers the time since the last call.
func (r *Relay) Status(now clock.Instant) drive.Status {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	s := r.drive.Status(now.Steady-r.reported, r.ages(now), r.notice(now))
	s.Skipped, r.skipped, r.reported = r.skipped, 0, now.Steady
	return s
}

// notice returns what is wrong with the topics, if anything.
func (r *Relay) notice(now clock.Instant) drive.Notice {
	plan := r.drive.Plan()
	warning := func(text string) drive.Notice { return drive.Notice{Level: drive.Warning, Text: text} }
	switch {
	case plan == nil:
	case r.stranded != "":
		return drive.Notice{Level: drive.Error, Text: r.hold.reason + r.stranded}
	case r.hold.reason != "":
		return drive.Notice{Level: r.hold.level, Text: r.hold.reason}
	case r.drive.Driving() && now.Steady-r.heard > max(pauseNotice, plan.Lease()):
		return warning("joint states and /clock stand still; the simulation is taken to be paused")
	case r.skipped > 0:
		return warning("states are being skipped: " + r.drive.Advice())
	case r.merger.Crawling() != "":
		return warning(crawlWarning(r.merger.Crawling()))
	case r.merger.Gap() > 2*plan.Period:
		return warning(fmt.Sprintf("joint states come slower than the policy's period of %v", plan.Period))
	}
	return drive.Notice{}
}
