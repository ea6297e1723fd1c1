package drive

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/ros/clock"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/testing/fixture"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

const period = fixture.Period

// rig is both the driver's outlet and its policy, which gives a chosen effort in a chosen time.
type rig struct {
	*Driver
	now, thinks         time.Duration
	effort              float64
	sent, resumed, told []float64
	resets              int
}

func (r *rig) Send(command []float64) { r.sent = append(r.sent, command[0]) }
func (r *rig) Complain(string)        {}
func (r *rig) Tripped()               {}
func (r *rig) Now() clock.Instant     { return fixture.At(r.now) }
func (r *rig) Reset()                 { r.resets++ }

func (r *rig) Sent(u []float64)      { r.told = append(r.told[:0], u...) }
func (r *rig) Estimate([]float64)    {}
func (r *rig) Resume(last []float64) { r.resumed = slices.Clone(last) }

func (r *rig) Act(dst, _ []float64) error {
	dst[0], r.now = r.effort, r.now+r.thinks
	return nil
}

func (r *rig) hear(sent time.Duration) {
	r.Hear(joints.Heard{JointState: fixture.State(sent, 0, "cart", "pole"), At: fixture.At(sent)}, r.Now())
}

func (r *rig) step() {
	r.now += period
	r.hear(r.now)
	r.Tend(r.Now())
}

func newRig(t *testing.T, changes ...param.Change) *rig {
	t.Helper()
	r := &rig{effort: 1}
	r.Driver = New(r)
	if err := param.NewTable(Parameters...).Set(changes, func(values param.Values) error {
		plan, err := NewPlan(Law{Spec: fixture.Problem(t), Actor: r}, values)
		if err != nil {
			return err
		}
		return r.Install(plan, false)
	}); err != nil {
		t.Fatal(err)
	}
	if err := r.Activate(); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestANewPolicyIsToldTheLastInput(t *testing.T) {
	r := newRig(t, param.Change{Name: "calibration.cart.sign", Value: -1.0})
	r.step()
	if !slices.Equal(r.told, []float64{1}) {
		t.Errorf("after sending %g, the controller was told of %g", r.sent, r.told)
	}
	if err := r.Install(r.plan, false); err != nil || r.sent[0] != -1 || !slices.Equal(r.resumed, []float64{1}) {
		t.Errorf("after sending %g, the new policy resumes from %g: %v", r.sent, r.resumed, err)
	}
}

func TestNoPolicyGetsPastTheLimits(t *testing.T) {
	const limit, rate, safe = 5.0, 100.0, 0.123
	rapid.Check(t, func(c *rapid.T) {
		r := newRig(t, param.Change{Name: "effort_limit", Value: limit}, param.Change{Name: "rate_limit", Value: rate},
			param.Change{Name: "safe_effort", Value: safe},
			param.Change{Name: "excitation.amplitude", Value: rapid.Float64Range(0, 50).Draw(c, "amplitude")})
		hostile := rapid.OneOf(rapid.Float64(),
			rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e308, -1e308}))
		last := safe
		for k, effort := range rapid.SliceOfN(hostile, 20, 60).Draw(c, "efforts") {
			r.effort = effort
			r.step()
			sent := r.sent[k]
			if math.IsNaN(effort) || math.IsInf(effort, 0) {
				if sent != safe {
					c.Fatalf("sent %g for %g", sent, effort)
				}
			} else if !(-3 <= sent && sent <= limit && math.Abs(sent-last) <= rate*period.Seconds()+1e-12) {
				c.Fatalf("sent %g after %g", sent, last)
			}
			last = sent
		}
	})
}

// wait tends the driver for a while, and returns what it has sent since the last call.
func (r *rig) wait(span time.Duration) (sent []float64) {
	for end := r.now + span; r.now < end; {
		r.now += time.Millisecond
		r.Tend(r.Now())
	}
	sent, r.sent = r.sent, nil
	return sent
}

func (r *rig) expect(t *testing.T, span time.Duration, want ...float64) {
	t.Helper()
	if sent := r.wait(span); !slices.Equal(sent, want) {
		t.Fatalf("by %v it has sent %v, want %v", r.now, sent, want)
	}
}

var safeBurst = make([]float64, 21)

func TestTheWatchdog(t *testing.T) {
	r := newRig(t)
	r.step()
	r.expect(t, 100*time.Millisecond, 1)
	r.expect(t, 201*time.Millisecond, safeBurst...)
	r.expect(t, 999*time.Millisecond)
	r.expect(t, time.Millisecond, 0)
	r.hear(r.now - time.Second/2) // It has lain in the queue for too long.
	r.step()
	r.expect(t, 0, 1)
	r.Deactivate()
	r.Deactivate()
	r.expect(t, 200*time.Millisecond, safeBurst...)
	r.step()
	r.expect(t, 3*time.Second)
}

func TestTheSafeEffortOutlastsANewSubscribersConnecting(t *testing.T) {
	r := newRig(t)
	r.SetAudience(Audience{Absent: "nobody"})
	r.step()
	r.expect(t, time.Second)
	r.SetAudience(Audience{})
	r.expect(t, time.Second/10) // That state is too old by now.
	r.Deactivate()
	r.expect(t, 3*time.Second, make([]float64, 91)...)
}

func TestAnObserverDoesNotDisturbAnActiveController(t *testing.T) {
	r := newRig(t, param.Change{Name: "rate_limit", Value: 25.0})
	forwarder := Forwarder{Joints: []string{"cart"}, Interfaces: []string{"effort"}, State: "active"}
	r.step()
	r.Greet()
	r.step()
	r.SetAudience(Audience{Controllers: []Forwarder{forwarder}})
	r.Greet()
	r.step()
	r.expect(t, 0, 0.25, 0.25, 0.5)
}

func TestAPolicySlowerThanItsPeriodGetsTheNewestState(t *testing.T) {
	r := newRig(t)
	r.thinks = 3 * period / 2
	for next := period; r.now < 5*time.Second; r.Tend(r.Now()) {
		r.now = max(r.now, next)
		for queued := r.now; next <= queued; next += period {
			r.hear(next)
		}
		if r.now > time.Second && r.now < 4*time.Second {
			r.Status(r.Now())
		}
	}
	if s := r.Status(r.Now()); s.Skipped == 0 || s.WorstLatency > 4*period || slices.Contains(r.sent, 0) {
		t.Errorf("%+v", s)
	}
}

func TestTimeThatJumpsBackStartsANewRun(t *testing.T) {
	r := newRig(t)
	r.step()
	r.step()
	before := r.resets
	r.Hear(joints.Heard{JointState: fixture.State(1, 0, "cart", "pole"), At: r.Now()}, r.Now())
	if r.resets != before+1 || len(r.sent) != 3 {
		t.Errorf("%d resets, and it sent %v", r.resets-before, r.sent)
	}
}

func TestAnsweringDoesNotAllocate(t *testing.T) {
	r := newRig(t)
	r.plan.Model = r
	state := fixture.State(0, 0, "cart", "pole")
	if count := testing.AllocsPerRun(100, func() {
		r.now, r.sent = r.now+period, r.sent[:0]
		r.effort, state.Position[0] = 0, -state.Position[0]+1e-3
		r.Hear(joints.Heard{JointState: state, At: r.Now()}, r.Now())
		r.Tend(r.Now())
	}); count > 0 || len(r.sent) != 1 {
		t.Errorf("%g allocations, and it sent %v", count, r.sent)
	}
}
