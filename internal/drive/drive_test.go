package drive

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/fixture"
	"github.com/khjb/khjb/internal/testing/testfiles"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

const period = fixture.Period

// reference is what the manual says that a drive does, for the fixture's one input within [−3, 7].
type reference struct {
	limit, rate, safe, sign float64
	timeout                 time.Duration
	outside, mismatch       string

	active, latched, driving bool
	standing                 bool // An answer has been given, and has not been withdrawn.
	effort                   float64
}

// nothing stands for no command.
var nothing = math.Inf(1)

func (r *reference) giveSafe() float64 {
	r.driving = false
	return r.safe
}

func (r *reference) activate() float64 {
	was := r.driving
	r.active, r.latched, r.standing = true, false, false
	if safe := r.giveSafe(); was {
		return safe
	}
	return nothing
}

func (r *reference) deactivate() float64 {
	if !r.active {
		return nothing
	}
	r.active, r.standing = false, false
	return r.giveSafe()
}

func (r *reference) withdraw() float64 {
	if !r.standing {
		return nothing
	}
	r.standing = false
	return r.giveSafe()
}

func (r *reference) answer(wanted float64, outside, mismatch bool, elapsed time.Duration) float64 {
	if !r.active {
		return nothing
	}
	if outside && r.outside == "deactivate" || mismatch && r.mismatch == "deactivate" {
		return r.deactivate()
	}
	r.standing, r.latched = true, r.latched || mismatch && r.mismatch == "safe"
	if r.latched || outside && r.outside == "safe" || math.IsNaN(wanted-wanted) {
		return r.giveSafe()
	}
	if !r.driving {
		r.effort, elapsed = r.safe, period
	}
	step := r.rate * min(elapsed, r.timeout).Seconds()
	r.effort = max(r.effort-step, min(r.effort+step, r.sign*max(-3, min(7, wanted))))
	low, high := r.bounds()
	r.effort, r.driving = max(low, min(high, r.effort)), true
	return r.effort
}

func (r *reference) bounds() (low, high float64) {
	low, high = min(-3*r.sign, 7*r.sign), max(-3*r.sign, 7*r.sign)
	return min(r.safe, max(low, -r.limit)), max(r.safe, min(high, r.limit))
}

// trial gives a drive and its reference the same events.
type trial struct {
	*rapid.T
	spec   *problem.Spec
	drive  *Drive
	policy *fixture.Controller
	model  reference

	now, sampled time.Duration
	motor        float64 // what it holds
	motorIsSafe  bool
	stopped      bool // by a trip or by the operator, since the last activation
	count        int
}

func (c *trial) expect(got Command, want float64) {
	c.Helper()
	if (got.Order == Keep) != (want == nothing) || want != nothing && math.Abs(got.Efforts[0]-want) > 1e-12 {
		c.Fatalf("the drive gives %+v, and its reference %g", got, want)
	}
	if got.Order == Keep {
		return
	}
	c.motor, c.motorIsSafe = got.Efforts[0], got.Order != Policy
	if low, high := c.model.bounds(); !(low <= c.motor && c.motor <= high && math.Abs(c.motor) <= c.model.limit) {
		c.Fatalf("%g is past a limit", c.motor)
	}
	if c.stopped && (!c.motorIsSafe || c.motor != c.model.safe) {
		c.Fatalf("%g follows a stop", c.motor)
	}
	c.stopped = c.stopped || c.model.latched || !c.model.active
}

func (c *trial) set(*rapid.T) {
	m := &c.model
	pick := func(name string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(c.T, name) }
	m.limit, m.rate = pick("effort_limit", 1, 5, math.Inf(1)), pick("rate_limit", 20, 300, 1e9)
	m.safe, m.sign = pick("safe_effort", 0, 0.5, -1), pick("sign", 1, 1, -1)
	m.timeout = Seconds(pick("timeout", 0.02, 0.1, 1))
	m.outside = rapid.SampledFrom([]string{Continue, GoSafe, Deactivate}).Draw(c.T, "outside")
	m.mismatch = rapid.SampledFrom([]string{Warn, GoSafe, GoSafe, Deactivate}).Draw(c.T, "mismatch")
	c.install()
}

func (c *trial) swap(*rapid.T) {
	c.policy, c.spec = &fixture.Controller{}, new(*c.spec)
	c.install()
}

func (c *trial) install() {
	m := &c.model
	plan, err := NewPlan(Law{Spec: c.spec, Controller: c.policy}, Settings{
		Robot:       wiring.Robot{Signs: map[string]float64{"cart": m.sign}},
		EffortLimit: []float64{m.limit}, RateLimit: []float64{m.rate}, SafeEffort: []float64{m.safe},
		Amplitude: []float64{0}, Timeout: m.timeout, Outside: m.outside, Mismatch: m.mismatch,
	})
	if err == nil {
		err = c.drive.Admits(plan, false)
	}
	if err != nil {
		c.Fatal(err)
	}
	c.drive.Install(plan)
}

// pass lets time go by with no sample, and watches in each millisecond.
func (c *trial) pass(span time.Duration) {
	for end := c.now + span; c.now < end; {
		c.now += time.Millisecond
		age, want := c.now-c.sampled, nothing
		if age > c.model.timeout {
			want = c.model.withdraw()
		}
		c.expect(c.drive.Watch(Ages{Reading: age, Sample: age}), want)
		if !c.motorIsSafe && age > c.model.timeout {
			c.Fatalf("%g is still held after %v", c.motor, age)
		}
	}
}

func (c *trial) sample(wait, elapsed time.Duration) {
	c.pass(wait)
	hostile := rapid.SampledFrom([]float64{math.NaN(), math.Inf(-1), 1e308, -1e308, 1, 2, 3, 4})
	c.policy.Effort = rapid.OneOf(rapid.Float64Range(-9, 9), rapid.Float64Range(-1, 1), hostile).Draw(c.T, "effort")
	fault := rapid.IntRange(0, 11).Draw(c.T, "fault")
	outside, mismatch := fault == 9 || fault == 11, fault >= 10 && elapsed >= 0
	c.count++
	x := []float64{1e-6 * float64(c.count), 0, 0}
	if outside {
		x[1] = 6
	}
	c.drive.monitor.motion.finding = map[bool]string{true: "a mismatch"}[mismatch]
	c.sampled = c.now
	got := c.drive.Answer(Sample{x, elapsed}, Ages{})
	if elapsed < 0 {
		elapsed = period
	}
	c.expect(got, c.model.answer(c.policy.Effort, outside, mismatch, elapsed))
}

func TestAnySequenceOfEventsGoesAsTheManualSays(t *testing.T) {
	spec := fixture.Problem(t)
	rapid.Check(t, func(r *rapid.T) {
		c := &trial{T: r, spec: spec, drive: New(func(string) {}), policy: &fixture.Controller{}, motorIsSafe: true}
		c.set(r)
		span := func(most int) time.Duration {
			return time.Duration(rapid.IntRange(1, most).Draw(r, "ms")) * time.Millisecond
		}
		activate := func(*rapid.T) {
			command, _ := c.drive.Activate()
			c.expect(command, c.model.activate())
			c.stopped = false
		}
		ordinary := func(*rapid.T) { c.sample(period, period) }
		actions := map[string]func(*rapid.T){
			"sample": ordinary, "another": ordinary, "a third": ordinary, "set": c.set, "swap": c.swap,
			"activate": activate, "activate again": activate,
			"deactivate":  func(*rapid.T) { c.expect(c.drive.Deactivate(), c.model.deactivate()) },
			"late answer": func(*rapid.T) { c.expect(c.drive.Expire(span(50)), c.model.withdraw()) },
			"silence":     func(*rapid.T) { c.pass(span(150)) },
			"lost samples": func(*rapid.T) {
				gap := span(150)
				c.sample(gap, gap)
			},
			"no time passes":  func(*rapid.T) { c.sample(period, 0) },
			"time jumps on":   func(*rapid.T) { c.sample(period, 1000*time.Hour) },
			"time jumps back": func(*rapid.T) { c.sample(period, -1) },
			"a stale sample": func(*rapid.T) {
				c.expect(c.drive.Answer(Sample{make([]float64, 3), 0}, Ages{Reading: c.model.timeout + 1}), nothing)
			},
		}
		for range 10 { // Each makes about 30 events.
			r.Repeat(actions)
		}
	})
}

func TestTheManualShowsTheTable(t *testing.T) {
	manual, err := os.ReadFile(testfiles.Repo("docs/drive.md"))
	if err != nil {
		t.Fatal(err)
	}
	names := [states]string{"inactive", "waiting", "driving", "latched"}
	orders := [...]string{Keep: "", Policy: "**effort**", Safe: "safe", Stop: "stop"}
	table := "| event | " + strings.Join(names[:], " | ") + " |\n|---|---|---|---|---|\n"
	for e, name := range [events]string{"activate", "deactivate", "sample", "fault", "mismatch", "trip", "expiry"} {
		table += "| " + name + " |"
		for s, to := range transitions[e] {
			cell := []string{orders[to.order]}
			if to.next != state(s) {
				cell = append(cell, "→ "+names[to.next])
			}
			table += strings.ReplaceAll(fmt.Sprintf(" %s |", strings.TrimSpace(strings.Join(cell, " "))), "  ", " ")
		}
		table += "\n"
	}
	if !strings.Contains(string(manual), table) {
		t.Errorf("docs/drive.md lacks this table:\n%s", table)
	}
}

// scripted returns an active drive of the fixture's problem.
func scripted(t *testing.T, change func(*Settings)) (*Drive, *fixture.Controller) {
	policy := &fixture.Controller{Effort: 1}
	return started(t, Law{Spec: fixture.Problem(t), Controller: policy}, change), policy
}

func planOf(t testing.TB, law Law, change func(*Settings)) *Plan {
	t.Helper()
	s := Settings{
		EffortLimit: []float64{math.Inf(1)}, RateLimit: []float64{math.Inf(1)}, SafeEffort: []float64{0},
		Amplitude: []float64{0}, Frequency: 1, Outside: Continue, Mismatch: Warn,
	}
	if change != nil {
		change(&s)
	}
	plan, err := NewPlan(law, s)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func started(t testing.TB, law Law, change func(*Settings)) *Drive {
	t.Helper()
	d := New(func(string) {})
	d.Install(planOf(t, law, change))
	if _, err := d.Activate(); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestThePolicyIsToldWhatWasAppliedAndForHowLong(t *testing.T) {
	d, policy := scripted(t, func(s *Settings) {
		s.Signs, s.EffortLimit, s.SafeEffort = map[string]float64{"cart": -1}, []float64{0.5}, []float64{0.25}
	})
	for k, c := range []struct {
		expiry, elapsed  time.Duration
		applied, nominal float64
	}{
		{0, period, -0.25, -0.25}, {0, period, 0.5, 0.5}, {0, 3 * period, 0.5, 0.5},
		{10 * period, 15 * period, (10*0.5 - 5*0.25) / 15, -0.25},
	} {
		if c.expiry > 0 {
			d.Expire(c.expiry)
		}
		sent := d.Answer(Sample{[]float64{0.01 * float64(k), 0, 0}, c.elapsed}, Ages{}).Efforts[0]
		s := policy.Step
		if sent != -0.5 || s.Elapsed != c.elapsed.Seconds() || math.Abs(s.Applied[0]-c.applied) > 1e-12 ||
			s.Nominal[0] != c.nominal || policy.Resets != 1 {
			t.Errorf("%+v: it sent %g after %+v and %d resets", c, sent, s, policy.Resets)
		}
	}
}

func TestARepeatedSampleGetsTheSameAnswerAndIsNoStep(t *testing.T) {
	d, policy := scripted(t, nil)
	x := []float64{0.1, 0, 0}
	d.Answer(Sample{x, period}, Ages{})
	policy.Effort = 2
	if again := d.Answer(Sample{x, 0}, Ages{}); again.Order != Policy || again.Efforts[0] != 1 {
		t.Errorf("%+v", again)
	}
}

func TestExcitationKeepsTheLimitsAndIsNotThePolicysOwnInput(t *testing.T) {
	d, policy := scripted(t, func(s *Settings) { s.Amplitude, s.RateLimit = []float64{50}, []float64{100} })
	efforts := []float64{0}
	for k := range 500 {
		effort := d.Answer(Sample{[]float64{1e-6 * float64(k), 0, 0}, period}, Ages{}).Efforts[0]
		if !(-3 <= effort && effort <= 7 && math.Abs(effort-efforts[k]) <= 1+1e-12) {
			t.Fatalf("%g follows %g", effort, efforts[k])
		}
		if k > 0 && policy.Step.Applied[0] != efforts[k] {
			t.Fatalf("after %g the policy is told %+v", efforts[k], policy.Step)
		}
		efforts = append(efforts, effort)
	}
	if slices.Max(efforts)-slices.Min(efforts) < 3 {
		t.Errorf("the efforts stay within %g and %g", slices.Min(efforts), slices.Max(efforts))
	}
	d.Install(planOf(t, d.plan.Law, func(s *Settings) { s.Amplitude = []float64{1} }))
	for k := range 100 {
		d.Answer(Sample{[]float64{1e-6 * float64(k), 0, 0}, period}, Ages{})
		if k > 0 && math.Abs(policy.Step.Nominal[0]-1) > 1e-12 {
			t.Fatalf("its own effort of 1 comes back as %g", policy.Step.Nominal)
		}
	}
}

func TestAdviceNamesTheCause(t *testing.T) {
	for _, c := range []struct {
		cpu     time.Duration
		quicker bool
		want    string
	}{
		{period / 10, true, "kept waiting"},
		{3 * period / 2, true, "set lookahead to false"},
		{3 * period / 2, false, "a longer period"},
	} {
		d := started(t, Law{Spec: fixture.Problem(t), HasQuicker: c.quicker}, nil)
		for range 100 {
			d.Timed(Timing{Wall: 3 * period / 2, CPU: c.cpu})
		}
		if advice := d.Advice(); !d.Slow() || !strings.Contains(advice, c.want) {
			t.Errorf("%+v: %s", c, advice)
		}
	}
}
