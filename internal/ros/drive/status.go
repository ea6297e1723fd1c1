package drive

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/ros/clock"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/msg"
)

// tally is what has happened since the last Status.
type tally struct {
	since                       time.Duration
	answers, saturated, skipped int
	latency, worstLatency       time.Duration
	outside, mismatch, fault    string
	answered                    bool // by this plan, ever
}

func (t *tally) count(latency time.Duration) {
	t.answers++
	t.latency += latency
	t.worstLatency = max(t.worstLatency, latency)
}

// Status says how control has gone.
type Status struct {
	Level   uint8
	Summary string

	Rate, Saturation      float64 // answers a second, and the share of them at a limit
	Latency, WorstLatency time.Duration
	Age                   time.Duration // of the oldest joint, or joints.Never
	Skipped               int
	Outside               string    // a state that has been outside its range
	State                 []float64 // the last that was answered, or nil
}

// Status covers the time since the last call.
func (d *Driver) Status(now clock.Instant) Status {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	t := d.tally
	d.tally = tally{since: now.Steady, answered: t.answered}
	s := Status{Age: joints.Never, Skipped: t.skipped, Outside: t.outside, WorstLatency: t.worstLatency}
	if t.answers > 0 {
		s.Rate = float64(t.answers) / (now.Steady - t.since).Seconds()
		s.Saturation = float64(t.saturated) / float64(t.answers)
		s.Latency = t.latency / time.Duration(t.answers)
	}
	if t.answered {
		s.State = slices.Clone(d.x)
		if d.plan.Actor != nil && slices.ContainsFunc(d.x, math.IsNaN) {
			d.plan.Actor.Estimate(s.State)
		}
	}
	var oldest string
	if d.plan != nil {
		oldest, s.Age = d.merger.Oldest(now)
	}
	s.Level, s.Summary = d.summarise(t, oldest, s.Age, now.Steady-d.arrived.Steady)
	return s
}

func (d *Driver) summarise(t tally, oldest string, age, silence time.Duration) (uint8, string) {
	switch {
	case d.plan == nil:
		return msg.Warn, "waiting for a policy"
	case t.fault != "":
		return msg.Error, t.fault
	case !d.active:
		return msg.OK, "not active"
	case d.stranded != "" || d.hold.level == msg.Error:
		return msg.Error, d.hold.reason + d.stranded
	case d.stalled:
		return msg.Error, fmt.Sprintf("joint %q is no longer reported; the safe effort has been sent", oldest)
	case age > d.plan.timeout:
		return msg.Warn, fmt.Sprintf("waiting for joint %q", oldest)
	case d.hold.reason != "":
		return d.hold.level, d.hold.reason
	case t.outside != "":
		return msg.Warn, t.outside + " is outside the range that was learned"
	case t.mismatch != "":
		return msg.Warn, "controlling, but " + t.mismatch
	case d.driving && silence > max(pauseNotice, d.plan.timeout):
		return msg.Warn, "joint states and /clock stand still; the simulation is taken to be paused"
	case t.skipped > 0:
		return msg.Warn, "the policy is slower than its period; set lookahead to false"
	case d.stopped != nil:
		return msg.Warn, "excitation has stopped: " + d.stopped.Name + " is near the edge of its range"
	case anyPositive(d.plan.amplitude):
		return msg.Warn, "exciting the robot with random efforts"
	case d.merger.Gap() > 2*d.plan.period:
		return msg.Warn, fmt.Sprintf("joint states come slower than the policy's period of %v", d.plan.period)
	}
	return msg.OK, "controlling"
}

// Values lists the figures of a status, by the keys that they have on /diagnostics.
func (s Status) Values(add func(key string, value any)) {
	milliseconds := func(d time.Duration) float64 { return d.Seconds() * 1000 }
	add("rate (Hz)", s.Rate)
	add("latency (ms)", milliseconds(s.Latency))
	add("worst latency (ms)", milliseconds(s.WorstLatency))
	if s.Age != joints.Never {
		add("state age (ms)", milliseconds(s.Age))
	}
	add("saturation", s.Saturation)
	add("skipped", s.Skipped)
	add("outside", s.Outside)
}
