package relay

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/testing/fixture"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

const period = fixture.Period

// rig is the relay's outlet. Its policy gives a chosen effort in a chosen time.
type rig struct {
	*Relay
	policy      fixture.Controller
	now, thinks time.Duration
	sent        []float64
	complaint   string
}

func (r *rig) Send(command []float64) { r.sent = append(r.sent, command[0]) }
func (r *rig) Complain(text string)   { r.complaint = text }
func (r *rig) Tripped()               {}
func (r *rig) Now() clock.Instant     { return fixture.At(r.now) }

func (r *rig) hear(sent time.Duration) { r.hearStamped(sent, sent) }

func (r *rig) hearStamped(stamp, sent time.Duration) {
	state := fixture.State(stamp, 1e-6*sent.Seconds(), "cart", "pole")
	r.Hear(joints.Heard{JointState: state, At: fixture.At(sent)}, r.Now())
}

func (r *rig) step() {
	r.now += period
	r.hear(r.now)
	r.Tend(r.Now())
}

func newRig(t *testing.T) *rig { return newLimitedRig(t, math.Inf(1)) }

func newLimitedRig(t *testing.T, rate float64) *rig {
	t.Helper()
	r := &rig{}
	r.Relay, r.policy = New(r), fixture.Controller{Effort: 1, Think: func() { r.now += r.thinks }}
	plan, err := drive.NewPlan(drive.Law{Spec: fixture.Problem(t), Controller: &r.policy}, drive.Settings{
		EffortLimit: []float64{9}, RateLimit: []float64{rate}, SafeEffort: []float64{0}, Amplitude: []float64{0},
	})
	if err == nil {
		err = r.Install(plan, false)
	}
	if err == nil {
		err = r.Activate()
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// wait tends the relay for a while, and returns what it has sent since the last call.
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

func TestOnlyTheFirstToApplyCommandsRestartsTheRamp(t *testing.T) {
	r := newLimitedRig(t, 25)
	forwarder := Forwarder{Joints: []string{"cart"}, Interfaces: []string{"effort"}, State: "active"}
	for _, meanwhile := range []func(){
		func() {},
		func() { r.Greet(true) },
		func() { r.Greet(false) },
		func() { r.SetAudience(Audience{Controllers: []Forwarder{forwarder}}) },
		func() { r.Greet(true) },
	} {
		meanwhile()
		r.step()
	}
	r.expect(t, 0, 0.25, 0.25, 0.5, 0.25, 0.5)
}

func TestStampsThatCrawlAreCountedByArrival(t *testing.T) {
	for name, stampAt := range map[string]func(time.Duration) time.Duration{
		"microseconds in nanosec": func(t time.Duration) time.Duration { return t.Truncate(time.Second) + t%time.Second/1000 },
		"milliseconds, wrapping":  func(t time.Duration) time.Duration { return t % (700 * time.Millisecond) / 1e6 },
	} {
		r := newRig(t)
		for k := range 150 {
			r.now += 2 * period
			r.hearStamped(stampAt(r.now), r.now)
			r.Tend(r.Now())
			if k > 2 && r.policy.Step.Elapsed != 2*period.Seconds() {
				t.Fatalf("%s: at %v the policy is told of %g s", name, r.now, r.policy.Step.Elapsed)
			}
		}
		s := r.Status(r.Now())
		if len(r.sent) != 149 || slices.Contains(r.sent, 0) || r.policy.Resets != 1 ||
			s.Level != drive.Warning || !strings.Contains(s.Text, "counted by arrival") || r.complaint != s.Text {
			t.Errorf("%s: %d answers, %d resets, %+v", name, len(r.sent), r.policy.Resets, s)
		}
		for range 40 {
			r.step()
		}
		if s := r.Status(r.Now()); s.Text != "controlling" {
			t.Errorf("%s: once the stamps are mended, %+v", name, s)
		}
	}
}

// Whatever the stamps do, an effort is renewed or withdrawn in time, and states that keep coming are answered.
func TestNoEffortIsHeldPastTheTimeout(t *testing.T) {
	const timeout = 100 * time.Millisecond
	rapid.Check(t, func(c *rapid.T) {
		r, stamp, renewed := newRig(t), time.Hour, time.Duration(0)
		held := 0.0
		note := func() {
			if len(r.sent) > 0 {
				held, renewed, r.sent = r.sent[len(r.sent)-1], r.now, nil
			}
			if held != 0 && r.now-renewed > timeout {
				c.Fatalf("an effort is held for %v", r.now-renewed)
			}
		}
		for range 8 {
			gap := rapid.SampledFrom([]time.Duration{1, 3, 10, 20, 45, 150}).Draw(c, "gap") * time.Millisecond
			speed := rapid.SampledFrom([]float64{1, 1, 0, 1e-6, 1e-3, 0.02, 0.1, 0.4, 30, -1}).Draw(c, "the stamps' speed")
			stamp += rapid.SampledFrom([]time.Duration{0, 0, time.Minute, -time.Minute}).Draw(c, "jump")
			efforts := 0
			for range time.Second / gap {
				for range gap / time.Millisecond {
					r.now += time.Millisecond
					r.Tend(r.Now())
					note()
				}
				stamp += time.Duration(speed * float64(gap))
				r.hearStamped(stamp, r.now)
				efforts += len(r.sent)
				note()
			}
			// It takes two states to tell a crawl from a pause.
			if want := int(time.Second/max(2*gap, timeout)) - 1; efforts < want {
				c.Fatalf("%d answers in a second", efforts)
			}
		}
	})
}

func TestASlowSimulationIsStillCountedByItsStamps(t *testing.T) {
	r := newRig(t)
	for k := range time.Duration(1000) {
		r.now += 5 * time.Millisecond
		if k%97 == 96 {
			r.now += time.Second // It is paused.
		}
		r.hearStamped((k+1)*time.Millisecond, r.now)
		if r.policy.Step.Elapsed != period.Seconds() || r.merger.Crawling() != "" {
			t.Fatalf("at state %d the policy is told of %g s: %s", k, r.policy.Step.Elapsed, r.complaint)
		}
	}
}

func TestAStateThatIsSentAgainIsAnsweredAgainAndTakesNoTime(t *testing.T) {
	r := newRig(t)
	tell := func(stamp time.Duration) {
		r.now += period
		r.Hear(joints.Heard{JointState: fixture.State(stamp, stamp.Seconds(), "cart", "pole"), At: r.Now()}, r.Now())
		r.policy.Effort++
	}
	for _, periods := range []time.Duration{1, 2, 2, 2, 3} {
		tell(periods * period)
	}
	r.expect(t, 0, 1, 2, 2, 2, 5)
	if r.policy.Step.Elapsed != period.Seconds() {
		t.Errorf("the policy is told of %g s", r.policy.Step.Elapsed)
	}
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
	before := r.policy.Resets
	r.Hear(joints.Heard{JointState: fixture.State(1, 0, "cart", "pole"), At: r.Now()}, r.Now())
	if r.policy.Resets != before+1 || len(r.sent) != 3 {
		t.Errorf("%d resets, and it sent %v", r.policy.Resets-before, r.sent)
	}
}

func TestAnsweringDoesNotAllocate(t *testing.T) {
	r := newRig(t)
	state := fixture.State(0, 0, "cart", "pole")
	if count := testing.AllocsPerRun(100, func() {
		r.now, r.sent = r.now+period, r.sent[:0]
		state.Position[0] = -state.Position[0] + 1e-3
		r.Hear(joints.Heard{JointState: state, At: r.Now()}, r.Now())
		r.Tend(r.Now())
	}); count > 0 || len(r.sent) != 1 {
		t.Errorf("%g allocations, and it sent %v", count, r.sent)
	}
}
