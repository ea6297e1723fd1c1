package drive

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testrig"
)

const (
	angle        = "{name: theta, joint: hinge, of: position, periodic: true}"
	speed        = "{name: w, joint: hinge, of: velocity, range: [-10, 10], measured: %v}"
	pendulumText = `
states: [%s, %s]
inputs: [{name: torque, joint: hinge, limits: [-3, 3], weight: 0.1, delay: %g}]
cost: 10*(1 - cos(theta)) + 0.1*w^2
period: 0.02
system: {equations: [%s, %s]}
solver: {centres: 2500, lookahead: 0.4}`
	acceleration = "9.81*sin(theta) - 0.1*w + 2*torque"
	tick         = 20 * time.Millisecond
)

// rig is what a policy knows of its pendulum.
type rig struct {
	blind, speedFirst bool
	delay             int // periods
}

var policies = map[rig]*core.Policy{}

func (r rig) law(t testing.TB) Law {
	t.Helper()
	if policies[r] == nil {
		delay, speed := float64(r.delay)*tick.Seconds(), fmt.Sprintf(speed, !r.blind)
		text := fmt.Sprintf(pendulumText, angle, speed, delay, "w", acceleration)
		if r.speedFirst {
			text = fmt.Sprintf(pendulumText, speed, angle, delay, acceleration, "w")
		}
		p := testrig.Parse(t, text)
		system, err := p.Equations()
		if err == nil {
			policies[r], err = core.Learn(t.Context(), p, core.Probed(system), nil)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	p := policies[r]
	return Law{
		Spec: problem.Of(p.Problem()), Controller: acting.Of(p.Controller()), Model: p.Model().(Model),
		Flaws: summary.Of(p).Flaws,
	}
}

// pendulum is the true robot under a drive. It is simulated here, in milliseconds.
type pendulum struct {
	*Drive
	theta, w, gain float64
	delay          int     // milliseconds
	offset, sign   float64 // of the joint as the robot has it
	noise          float64 // of the angle; the speed has 25 times as much

	torques []float64 // in each millisecond
	held    float64
	elapsed time.Duration
	random  *rand.Rand
}

func (r rig) hanging(t testing.TB, change func(*Settings)) *pendulum {
	return &pendulum{
		Drive: started(t, r.law(t), change), theta: math.Pi, gain: 1, sign: 1, delay: 20 * r.delay,
		random: rand.New(rand.NewPCG(1, 2)),
	}
}

func (p *pendulum) pass(span time.Duration) {
	for range span / time.Millisecond {
		p.torques = append(p.torques, p.gain*p.sign*p.held)
		torque := 0.0
		if k := len(p.torques) - 1 - p.delay; k >= 0 {
			torque = p.torques[k]
		}
		a := 9.81*math.Sin(p.theta+0.0005*p.w) - 0.1*p.w + 2*torque
		p.theta, p.w = p.theta+0.001*(p.w+0.0005*a), p.w+0.001*a
	}
	p.elapsed += span
}

func (p *pendulum) sample() float64 {
	var readings []float64
	for _, c := range p.plan.Layout.States {
		value := p.offset + p.sign*p.theta + p.noise*p.random.NormFloat64()
		if c.Quantity.String() == "velocity" {
			value = p.sign*p.w + 25*p.noise*p.random.NormFloat64()
		}
		if c.Absent {
			value = math.NaN()
		}
		readings = append(readings, value)
	}
	if command := p.Answer(Sample{readings, p.elapsed}, Ages{}); command.Order != Keep {
		p.held = command.Efforts[0]
	}
	p.elapsed = 0
	return p.held
}

// run returns the commands of some seconds.
func (p *pendulum) run(seconds float64) (commands []float64) {
	for range Seconds(seconds) / tick {
		commands = append(commands, p.sample())
		p.pass(tick)
	}
	return commands
}

func (p *pendulum) upright() bool { return math.Cos(p.theta) > 0.995 && math.Abs(p.w) < 0.5 }

func (p *pendulum) speedError() float64 {
	x := make([]float64, 2)
	p.plan.Controller.Estimate(x)
	k := slices.Index(p.plan.Spec.StateNames(), "w")
	return math.Abs(p.plan.Layout.States[k].Sign*p.sign*x[k] - p.w)
}

func latching(s *Settings) { s.Mismatch = GoSafe }

var rigs = []rig{{}, {blind: true}, {delay: 12}}

func TestADeadOrReversedMotorIsFoundWithinThreeSeconds(t *testing.T) {
	for _, r := range rigs {
		for gain, want := range map[float64]string{0: "no effect", 0.1: "no effect", -0.3: "reversed", -1: "reversed"} {
			for _, healthy := range []float64{0, 0.6, 1.5} { // It hangs, or it swings.
				for _, noise := range []float64{1e-9, 4e-4} {
					p := r.hanging(t, latching)
					p.noise = noise
					p.run(healthy)
					p.gain = gain
					p.run(3)
					if p.state != latched || !strings.Contains(p.cause, "does not move as the model says") ||
						healthy == 0 && r.delay == 0 && !strings.Contains(p.cause, want) {
						t.Errorf("%+v, a gain of %g after %g s, noise %g: %q", r, gain, healthy, noise, p.cause)
					}
				}
			}
		}
	}
}

func TestAWrongOffsetIsFound(t *testing.T) {
	p := rig{}.hanging(t, latching)
	p.offset, p.theta = math.Pi/2, 2
	p.run(3)
	if p.state != latched {
		t.Error("it is not")
	}
}

func TestAnOrdinaryRobotIsNoMismatch(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for k := range 60 {
		r := rigs[k%len(rigs)]
		p := r.hanging(t, latching)
		p.gain, p.noise = 0.67*math.Pow(3, random.Float64()), 0.002*random.Float64()
		p.theta, p.delay = 2*math.Pi*random.Float64(), max(0, p.delay+random.IntN(60)-20)
		p.run(5)
		p.w += 2 // Someone pushes it.
		p.run(5)
		if p.state != driving {
			t.Errorf("%+v with a gain of %.2g, noise of %.2g and a delay of %d ms: %s", r, p.gain, p.noise, p.delay, p.cause)
		}
	}
}

func TestOnlyAnActivationClearsALatch(t *testing.T) {
	p := rig{}.hanging(t, latching)
	p.gain = -1
	p.run(3)
	p.gain = 1
	for _, disturb := range []func(){
		func() { p.Expire(0) },
		func() { p.elapsed = -1 },
		func() { p.Install(planOf(t, rig{}.law(t), nil)) },
	} {
		disturb()
		if commands := p.run(2); slices.Min(commands) != 0 || slices.Max(commands) != 0 {
			t.Fatal("it has resumed")
		}
	}
	if s := p.Status(time.Second, Ages{}, Notice{}); s.Level != Error || !strings.Contains(s.Text, "activated again") {
		t.Errorf("%+v", s)
	}
	_, _ = p.Activate()
	p.run(8)
	if !p.upright() {
		t.Error("it did not resume")
	}
}

func TestFrozenReadingsBringTheSafeEffortUntilTheyChange(t *testing.T) {
	for _, r := range rigs[:2] {
		p := r.hanging(t, latching)
		p.run(1)
		for range 30 {
			p.elapsed = tick
			p.sample()
		}
		if s := p.Status(time.Second, Ages{}, Notice{}); p.held != 0 || !strings.Contains(s.Text, "repeat the same values") {
			t.Errorf("%+v", s)
		}
		p.run(8)
		if !p.upright() {
			t.Errorf("%+v did not resume: %s", r, p.cause)
		}
	}
}

func TestARobotAtRestIsNotFrozen(t *testing.T) {
	p := rig{}.hanging(t, latching)
	for range 5000 {
		p.theta, p.elapsed = 1e-4, tick // A little friction holds it.
		p.sample()
	}
	if s := p.Status(time.Second, Ages{}, Notice{}); s.Text != "controlling" {
		t.Error(s.Text)
	}
}

func TestASettingChangesOnlyWhatItNames(t *testing.T) {
	for _, r := range rigs {
		calm, busy := r.hanging(t, nil), r.hanging(t, nil)
		for k := range 300 {
			busy.Install(planOf(t, busy.plan.Law, func(s *Settings) {
				s.Timeout, s.EffortLimit, s.Mismatch = time.Duration(1+k)*time.Second, []float64{9}, Deactivate
			}))
			if want, got := calm.run(0.02), busy.run(0.02); got[0] != want[0] {
				t.Fatalf("%+v: command %d is %g, and %g without the settings", r, k, got, want)
			}
		}
	}
}

func TestTheEstimateOutlivesAPolicyAndACalibration(t *testing.T) {
	choices := []rig{{blind: true, delay: 3}, {blind: true, delay: 3, speedFirst: true}}
	p, fastest := choices[0].hanging(t, latching), 0.0
	p.run(0.4)
	for k := range 60 {
		law := choices[k%2].law(t)
		if k%3 == 0 {
			law = p.plan.Law
		}
		p.Install(planOf(t, law, latching))
		p.sample()
		fastest = max(fastest, math.Abs(p.w))
		if p.speedError() > 0.02 {
			t.Fatalf("after swap %d the speed %.3g is estimated to within %.3g", k, p.w, p.speedError())
		}
		p.pass(tick)
		p.run(0.1)
	}
	if !p.upright() || fastest < 3 {
		t.Errorf("it ends at %.3g, and was swapped at speeds up to %.3g", p.theta, fastest)
	}

	p = choices[0].hanging(t, nil)
	p.offset, p.sign, p.held = 0.2, -1, 0
	p.Install(planOf(t, p.plan.Law, func(s *Settings) { s.EffortLimit = []float64{0} }))
	p.theta = 2
	p.run(0.3)
	p.Install(planOf(t, p.plan.Law, func(s *Settings) {
		s.Offsets, s.Signs = map[string]float64{"hinge": 0.2}, map[string]float64{"hinge": -1}
	}))
	p.sample()
	if math.Abs(p.w) < 2 || p.speedError() > 0.1*math.Abs(p.w) {
		t.Errorf("after its calibration is mended, the speed %.3g is estimated to within %.3g", p.w, p.speedError())
	}
}

func TestLostAndUnevenSamplesAreOrdinary(t *testing.T) {
	milliseconds := map[string][]time.Duration{"lost": {20, 20, 20, 40, 20, 60}, "uneven": {13, 26, 20, 7}}
	for _, r := range []rig{{blind: true}, {blind: true, delay: 3}} {
		for name, gaps := range milliseconds {
			p := r.hanging(t, latching)
			bound := 0.02
			if name == "uneven" && r.delay > 0 { // A delay is counted in whole periods.
				bound = 0.3
			}
			for k := range 400 {
				p.sample()
				if k > 5 && p.speedError() > bound {
					t.Fatalf("%+v, %s: at sample %d the speed is estimated to within %.3g", r, name, k, p.speedError())
				}
				p.pass(gaps[p.random.IntN(len(gaps))] * time.Millisecond)
			}
			if !p.upright() || p.state != driving {
				t.Errorf("%+v, %s: it ends at %.3g; %s", r, name, p.theta, p.cause)
			}
		}
	}
}

// A computer that stamps readings as they come makes steady samples look uneven.
func TestLateStampsDoNotSpoilTheEstimate(t *testing.T) {
	p, late := rig{blind: true, delay: 3}.hanging(t, latching), time.Duration(0)
	for k := range 400 {
		next := time.Duration(p.random.Float64() * 0.6 * float64(tick))
		p.elapsed, late = p.elapsed+next-late, next
		p.sample()
		if k > 10 && p.speedError() > 0.3 {
			t.Fatalf("at sample %d the speed is estimated to within %.3g", k, p.speedError())
		}
		p.pass(tick)
	}
	if !p.upright() {
		t.Errorf("it ends at %.3g; %s", p.theta, p.cause)
	}
}

func TestAnsweringDoesNotAllocate(t *testing.T) {
	for _, r := range rigs {
		p, x, gap := r.hanging(t, nil), []float64{1e-3, 0}, 0
		if count := testing.AllocsPerRun(100, func() {
			x[0], gap = x[0]*0.99, 1-gap
			p.Watch(Ages{})
			p.Answer(Sample{x, tick << gap}, Ages{})
		}); count > 0 || p.state != driving {
			t.Errorf("%+v: %g allocations", r, count)
		}
	}
}
