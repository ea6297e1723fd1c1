package relay

import (
	"fmt"
	"slices"

	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/ros/param"
)

// Audience is who listens to a relay's commands. Its zero value hears them all.
type Audience struct {
	// Absent, if not empty, says why a command would not be heard yet.
	Absent      string
	Controllers []Forwarder
}

// Forwarder is a ros2_control controller that passes commands on to hardware.
type Forwarder struct {
	Name string
	// Joints and Interfaces say where each number of a command goes.
	Joints, Interfaces []string
	// State is its lifecycle state, or empty if that is unknown.
	State string
}

// Active reports whether it may be applying commands.
func (f Forwarder) Active() bool { return f.State == "" || f.State == "active" }

// hold is why a relay answers no state. Its zero value is none.
type hold struct {
	reason string
	level  drive.Level
	// misread says that even the safe effort would be taken for something else, such as a position.
	misread bool
}

// judge says whether commands for some joints may be sent.
func (a Audience) judge(commanded []string) hold {
	for _, f := range a.Controllers {
		k := slices.IndexFunc(f.Interfaces, func(name string) bool { return name != "effort" })
		if k >= 0 {
			return hold{fmt.Sprintf("%s commands %q, not \"effort\"; set its interface_name to effort", f.Name, f.Interfaces[k]), drive.Error, true}
		}
		if !slices.Equal(f.Joints, commanded) {
			return hold{fmt.Sprintf("joints is %s, but %s has %s; they must be the same, in the same order", param.Format(commanded), f.Name, param.Format(f.Joints)), drive.Error, true}
		}
	}
	if a.Absent == "" && len(a.Controllers) > 0 && !a.forwards() {
		f := a.Controllers[0]
		return hold{reason: fmt.Sprintf("%s is %s, so no command reaches the robot", f.Name, f.State), level: drive.Warning}
	}
	return hold{reason: a.Absent, level: drive.Warning}
}

// SetAudience makes the relay answer states only while its commands can reach the right motors.
func (r *Relay) SetAudience(a Audience) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	applied := a.Absent != "" || len(r.audience.Controllers) > 0 // Until then, there may have been only observers.
	if a.forwards() && !r.audience.forwards() {
		r.drive.Ramp()
	}
	r.audience = a
	if r.drive.Plan() == nil {
		return
	}
	driving, last := r.drive.Driving(), slices.Clone(r.sent)
	r.judgeAudience()
	if driving && !r.drive.Driving() && applied {
		r.stranded = "; the motors may still hold the last command, " + param.Format(last)
		r.outlet.Complain(r.hold.reason + r.stranded)
	}
}

func (a Audience) forwards() bool { return slices.ContainsFunc(a.Controllers, Forwarder.Active) }

func (r *Relay) judgeAudience() {
	was, now := r.hold, r.outlet.Now()
	r.hold = r.audience.judge(r.drive.Plan().Layout.Commanded)
	switch {
	case r.hold.reason == "" && was.reason != "":
		r.stranded, r.joined, r.arrived = "", now.Steady+connecting, now
	case r.hold.reason != "":
		r.obey(r.drive.Expire(now.Since(r.answered)))
	}
	if r.hold.misread && r.hold != was {
		r.outlet.Complain(r.hold.reason)
	}
}

// Greet is told of a new subscriber. If that is the first which may apply the commands, the motors have heard
// none yet, so the rate limit starts from the safe effort. Any other disturbs nothing.
func (r *Relay) Greet(first bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.audience.forwards() {
		return
	}
	r.joined = r.outlet.Now().Steady + connecting
	if first {
		r.drive.Ramp()
	}
}
