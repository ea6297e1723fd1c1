package drive

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/testing/fixture"
)

// Flow makes the rig the model too: the fixture's equations, solved exactly.
func (r *rig) Flow(x, u []float64, span float64) {
	travel := x[1]*span + u[0]*span*span/2
	x[0], x[1], x[2] = x[0]+travel, x[1]+u[0]*span, x[2]+travel
}

// cart is the true robot, which a stiff law shakes to and fro.
type cart struct {
	gain, noise, count float64 // of its motor, its speed sensor and its encoder
	delay, repeat      int     // in periods: of a command, and of each reading
	frozen             bool

	x       [3]float64
	reading *msg.JointState
}

func (c *cart) run(r *rig, duration time.Duration) {
	random := rand.New(rand.NewPCG(1, 2))
	for k := range int(duration / period) {
		r.now += period
		if !c.frozen && k%max(1, c.repeat) == 0 {
			position := c.x[0]
			if c.count > 0 {
				position = c.count * math.Round(position/c.count)
			}
			c.reading = fixture.State(0, position, "cart", "pole")
			c.reading.Velocity[0] = c.x[1] + c.noise*random.NormFloat64()
		}
		c.reading.Header.Stamp = msg.TimeAt(r.now)
		r.effort = max(-3, 2.5*math.Sin(4*r.now.Seconds())-2*c.x[0]-c.x[1])
		r.Hear(joints.Heard{JointState: c.reading, At: r.Now()}, r.Now())
		r.Tend(r.Now())
		applied := r.sent[max(0, len(r.sent)-1-c.delay)]
		r.Flow(c.x[:], []float64{c.gain * applied}, period.Seconds())
	}
}

func newWatchedRig(t *testing.T, action string) *rig {
	r := newRig(t, param.Change{Name: "mismatch", Value: action})
	r.plan.Model = r
	return r
}

func TestAnOrdinaryRobotIsNoMismatch(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		r := newWatchedRig(t, deactivate)
		robot := cart{
			gain: rapid.Float64Range(0.67, 1.4).Draw(c, "gain"), noise: rapid.Float64Range(0, 0.05).Draw(c, "noise"),
			count: rapid.Float64Range(1e-6, 0.004).Draw(c, "count"), delay: rapid.IntRange(0, 4).Draw(c, "delay"),
			repeat: rapid.IntRange(1, 3).Draw(c, "repeat"),
		}
		robot.run(r, 5*time.Second)
		robot.x[1]++ // Someone pushes it.
		robot.run(r, 5*time.Second)
		if s := r.Status(r.Now()); s.Level == msg.Error {
			c.Fatal(s.Summary)
		}
	})
}

func TestADeadOrReversedMotorIsNoticed(t *testing.T) {
	for _, gain := range []float64{0, 0.1, -0.3} {
		r := newWatchedRig(t, warn)
		(&cart{gain: gain, noise: 0.01}).run(r, 2*time.Second)
		s := r.Status(r.Now())
		if s.Level != msg.Warn || !strings.Contains(s.Summary, "v does not move as the model says") || !r.driving {
			t.Errorf("with a gain of %g: %+v", gain, s)
		}
	}
}

func TestADeadMotorKeepsTheSafeEffortUntilActivation(t *testing.T) {
	r := newWatchedRig(t, goSafe)
	robot := cart{noise: 0.01}
	robot.run(r, 2*time.Second)
	robot.gain, r.sent = 1, nil
	robot.run(r, 20*time.Second)
	if anyPositive(r.sent) {
		t.Error("it resumed by itself")
	}
	_ = r.Activate()
	robot.run(r, 2*time.Second)
	if !r.driving {
		t.Error("it did not resume")
	}
}

func TestFrozenReadingsBringTheSafeEffortUntilTheyChange(t *testing.T) {
	r := newWatchedRig(t, goSafe)
	robot := cart{gain: 1}
	robot.run(r, time.Second)
	robot.frozen = true
	robot.run(r, 600*time.Millisecond)
	if s := r.Status(r.Now()); r.driving || !strings.Contains(s.Summary, "repeat the same values") {
		t.Errorf("%+v", s)
	}
	robot.frozen = false
	robot.run(r, period)
	if !r.driving {
		t.Error("it did not resume")
	}
}

func TestARobotAtRestIsNotFrozen(t *testing.T) {
	r := newWatchedRig(t, deactivate)
	r.effort = 0.01 // a model's small error
	for range 10000 {
		r.step()
	}
	if s := r.Status(r.Now()); s.Summary != "controlling" {
		t.Error(s.Summary)
	}
}
