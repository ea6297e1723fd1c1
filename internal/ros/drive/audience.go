package drive

import (
	"fmt"
	"slices"

	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
)

// Audience is who listens to a driver's commands. Its zero value hears them all.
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

// hold is why a driver answers no state. Its zero value is none.
type hold struct {
	reason string
	level  uint8
	// misread says that even the safe effort would be taken for something else, such as a position.
	misread bool
}

// judge says whether commands for some joints may be sent.
func (a Audience) judge(commanded []string) hold {
	for _, f := range a.Controllers {
		k := slices.IndexFunc(f.Interfaces, func(name string) bool { return name != "effort" })
		if k >= 0 {
			return hold{fmt.Sprintf("%s commands %q, not \"effort\"; set its interface_name to effort", f.Name, f.Interfaces[k]), msg.Error, true}
		}
		if !slices.Equal(f.Joints, commanded) {
			return hold{fmt.Sprintf("joints is %s, but %s has %s; they must be the same, in the same order", param.Format(commanded), f.Name, param.Format(f.Joints)), msg.Error, true}
		}
	}
	if a.Absent == "" && len(a.Controllers) > 0 && !slices.ContainsFunc(a.Controllers, Forwarder.Active) {
		f := a.Controllers[0]
		return hold{reason: fmt.Sprintf("%s is %s, so no command reaches the robot", f.Name, f.State), level: msg.Warn}
	}
	return hold{reason: a.Absent, level: msg.Warn}
}

// SetAudience makes the driver answer states only while its commands can reach the right motors.
func (d *Driver) SetAudience(a Audience) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	applied := a.Absent != "" || len(d.audience.Controllers) > 0 // Until then, there may have been only observers.
	d.audience = a
	if d.plan == nil {
		return
	}
	driving, last := d.driving, slices.Clone(d.command)
	d.judgeAudience()
	if driving && !d.driving && applied {
		d.stranded = "; the motors may still hold the last command, " + param.Format(last)
		d.outlet.Complain(d.hold.reason + d.stranded)
	}
}

func (d *Driver) judgeAudience() {
	was := d.hold
	d.hold = d.audience.judge(d.plan.layout.Commanded)
	switch {
	case d.hold.reason == "" && was.reason != "":
		now := d.outlet.Now()
		d.stranded, d.joined, d.arrived = "", now.Steady+connecting, now
	case d.hold.reason != "" && d.driving:
		d.stop()
	}
	if d.hold.misread && d.hold != was {
		d.outlet.Complain(d.hold.reason)
	}
}

// Greet is told of a new subscriber, which has heard no command yet: the rate limit starts from the safe effort.
// While a ros2_control controller applies the commands, a newcomer only observes, and changes nothing.
func (d *Driver) Greet() {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.plan != nil && !slices.ContainsFunc(d.audience.Controllers, Forwarder.Active) {
		copy(d.last, d.plan.safeEffort)
		d.joined = d.outlet.Now().Steady + connecting
	}
}
