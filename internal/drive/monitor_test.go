package drive

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/fixture"
	"github.com/khjb/khjb/internal/testing/testrig"
)

// exact is a model in closed form.
type exact func(x, u []float64, span float64)

func (f exact) Flow(x, u []float64, span float64)                            { f(x, u, span) }
func (exact) SubtractFriction(_, _ []float64, _ []flaws.Actuator, _ float64) {}

// rolling is the fixture's.
func rolling(x, u []float64, span float64) {
	travel := x[1]*span + u[0]*span*span/2
	x[0], x[1], x[2] = x[0]+travel, x[1]+u[0]*span, x[2]+travel
}

// cart is the true robot, which a stiff law shakes to and fro.
type cart struct {
	gain, noise, count float64 // of its motor, its speed sensor and its encoder
	delay, repeat      int     // in periods: of a command, and of each reading

	x, reading [3]float64
	sent       []float64
}

func watched(t *testing.T, reaction Reaction) (*Drive, *fixture.Controller) {
	policy := &fixture.Controller{}
	law := Law{Spec: fixture.Problem(t), Controller: policy, Model: exact(rolling)}
	return started(t, law, func(s *Settings) { s.Mismatch = reaction }), policy
}

func (c *cart) run(d *Drive, policy *fixture.Controller, duration time.Duration) {
	random := rand.New(rand.NewPCG(1, 2))
	for k := range int(duration / period) {
		if k%max(1, c.repeat) == 0 {
			position := c.x[0]
			if c.count > 0 {
				position = c.count * math.Round(position/c.count)
			}
			c.reading = [3]float64{position, c.x[1] + c.noise*random.NormFloat64(), position}
		}
		policy.Effort = max(-3, 2.5*math.Sin(4*period.Seconds()*float64(len(c.sent)))-2*c.x[0]-c.x[1])
		command := d.Answer(Sample{c.reading[:], period}, Ages{})
		if command.Order == Keep {
			return
		}
		c.sent = append(c.sent, command.Efforts[0])
		rolling(c.x[:], []float64{c.gain * c.sent[max(0, len(c.sent)-1-c.delay)]}, period.Seconds())
	}
}

func TestCoarseSlowAndNoisySensorsAreNoMismatch(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		d, policy := watched(t, Deactivate)
		robot := cart{
			gain: rapid.Float64Range(0.33, 3).Draw(c, "gain"), noise: rapid.Float64Range(0, 0.05).Draw(c, "noise"),
			count: rapid.Float64Range(1e-6, 0.004).Draw(c, "count"), delay: rapid.IntRange(0, 4).Draw(c, "delay"),
			repeat: rapid.IntRange(1, 3).Draw(c, "repeat"),
		}
		robot.run(d, policy, 5*time.Second)
		robot.x[1]++ // Someone pushes it.
		robot.run(d, policy, 5*time.Second)
		if !d.Driving() {
			c.Fatal(d.cause)
		}
	})
}

func TestAWarningNamesTheMotorAndControlGoesOn(t *testing.T) {
	for _, gain := range []float64{0, 0.1, -0.3} {
		d, policy := watched(t, Warn)
		(&cart{gain: gain, noise: 0.01}).run(d, policy, 2*time.Second)
		s := d.Status(time.Second, Ages{}, Notice{})
		if s.Level != Warning || !d.Driving() ||
			!strings.Contains(s.Text, `v does not move as the model says: the motor of joint "cart"`) {
			t.Errorf("with a gain of %g: %+v", gain, s)
		}
	}
}

// shaking pushes two coupled joints about.
type shaking struct {
	fixture.Controller
	time float64
}

func (s *shaking) Act(u []float64, step acting.Step) error {
	s.Step, s.time = step, s.time+step.Elapsed
	u[0], u[1] = math.Sin(3*s.time), math.Sin(3*s.time+0.5)
	return nil
}

func TestTheFaultyOneOfTwoMotorsIsNamed(t *testing.T) {
	spec := problem.Of(testrig.Parse(t, `{states: [{name: a, range: [-4, 4]}, {name: b, range: [-4, 4]}], cost: a^2 + b^2,
inputs: [{name: u, weight: 1}, {name: v, weight: 1}], period: 0.01, system: {equations: [u + 0.8*v, 0.8*u + v]}}`))
	coupled := func(x, u []float64, span float64) {
		x[0], x[1] = x[0]+span*(u[0]+0.8*u[1]), x[1]+span*(0.8*u[0]+u[1])
	}
	for gains, want := range map[[2]float64]string{
		{1, 1}: "controlling", {0, 1}: `"u" seems to have no effect`, {1, -1}: `"v" seems to be reversed`,
	} {
		d, x := started(t, Law{Spec: spec, Controller: &shaking{}, Model: exact(coupled)}, nil), []float64{0, 0}
		for range 200 {
			u := d.Answer(Sample{x, period}, Ages{}).Efforts
			coupled(x, []float64{gains[0] * u[0], gains[1] * u[1]}, period.Seconds())
		}
		if s := d.Status(time.Second, Ages{}, Notice{}); !strings.Contains(s.Text, want) {
			t.Errorf("with gains of %g: %s", gains, s.Text)
		}
	}
}
