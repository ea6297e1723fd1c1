package drive

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/drive/wiring"
)

// Level is how grave a status is. The values are those of ROS's diagnostics.
type Level = uint8

// The levels.
const (
	OK Level = iota
	Warning
	Error
)

// Notice is something to say in a status. Its zero value is nothing.
type Notice struct {
	Level Level
	Text  string
}

// tally is what has happened since the last Status.
type tally struct {
	answers, saturated       int
	latency, worstLatency    time.Duration
	outside, mismatch, fault string
	seen                     bool // a sample, by this policy, ever
}

func (t *tally) answer() { t.answers, t.seen = t.answers+1, true }

// Status says how control has gone.
type Status struct {
	Notice
	Rate, Saturation      float64 // answers a second, and the share of them at a limit
	Latency, WorstLatency time.Duration
	Age                   time.Duration // of the oldest joint, or wiring.Never
	Skipped               int           // periods that were never answered, which the caller counts
	Outside               string        // a state that has been outside its range
	State                 []float64     // the last that was answered, or nil
}

// Status covers the span since the last call. The caller's notice is about the way to and from the robot.
func (d *Drive) Status(span time.Duration, ages Ages, link Notice) Status {
	t := d.tally
	d.tally = tally{seen: t.seen}
	s := Status{Age: ages.Reading, Outside: t.outside, WorstLatency: t.worstLatency}
	if t.answers > 0 {
		s.Rate = float64(t.answers) / span.Seconds()
		s.Saturation = float64(t.saturated) / float64(t.answers)
		s.Latency = t.latency / time.Duration(t.answers)
	}
	if t.seen {
		s.State = slices.Clone(d.x)
		if d.plan.Controller != nil && slices.ContainsFunc(d.x, math.IsNaN) {
			d.plan.Controller.Estimate(s.State)
		}
	}
	s.Notice = d.summarise(t, ages, link)
	return s
}

func (d *Drive) summarise(t tally, ages Ages, link Notice) Notice {
	switch {
	case d.plan == nil:
		return Notice{Warning, "waiting for a policy"}
	case d.cause != "":
		return Notice{Error, d.cause}
	case t.fault != "":
		return Notice{Error, t.fault}
	case d.state == inactive:
		return Notice{OK, "not active"}
	case link.Level == Error:
		return link
	case d.stalled && ages.Reading > d.plan.Timeout:
		return Notice{Error, fmt.Sprintf("joint %q is no longer reported; the safe effort has been sent", ages.Joint)}
	case d.stalled:
		return Notice{Error, d.plan.explain(ages) + "; the safe effort has been sent"}
	case ages.Reading > d.plan.Timeout:
		return Notice{Warning, fmt.Sprintf("waiting for joint %q", ages.Joint)}
	case t.outside != "":
		return Notice{Warning, t.outside + " is outside the range that was learned"}
	case t.mismatch != "":
		return Notice{Warning, "controlling, but " + t.mismatch}
	case link.Level == Warning:
		return link
	case d.exciter.stopped != nil:
		return Notice{Warning, "excitation has stopped: " + d.exciter.stopped.Name + " is near the edge of its range"}
	case d.plan.Excites():
		return Notice{Warning, "exciting the robot with random efforts"}
	}
	return Notice{OK, "controlling"}
}

// Values lists the figures of a status, by the keys that they have on /diagnostics.
func (s Status) Values(add func(key string, value any)) {
	milliseconds := func(d time.Duration) float64 { return d.Seconds() * 1000 }
	add("rate (Hz)", s.Rate)
	add("latency (ms)", milliseconds(s.Latency))
	add("worst latency (ms)", milliseconds(s.WorstLatency))
	if s.Age != wiring.Never {
		add("state age (ms)", milliseconds(s.Age))
	}
	add("saturation", s.Saturation)
	add("skipped", s.Skipped)
	add("outside", s.Outside)
}
