package drive

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Reaction is what to do about a finding.
type Reaction = string

// The reactions. The first two only complain.
const (
	Continue   Reaction = "continue"
	Warn       Reaction = "warn"
	GoSafe     Reaction = "safe"
	Deactivate Reaction = "deactivate"
)

// Settings are the operator's, as docs/nodes.md has them.
type Settings struct {
	wiring.Robot
	// These have one entry, or one for each input.
	EffortLimit, RateLimit, SafeEffort, Amplitude []float64

	Frequency         float64       // of the excitation, in Hz
	Timeout           time.Duration // or 0 for the default
	Outside, Mismatch Reaction
}

// Excites reports whether random efforts are added.
func (s *Settings) Excites() bool {
	return slices.ContainsFunc(s.Amplitude, func(size float64) bool { return size > 0 })
}

// Model is a policy's learned system.
type Model interface {
	// Flow advances x by a span of seconds, under a held input.
	Flow(x, u []float64, span float64)
	// SubtractFriction takes from u the dry friction that Flow leaves out.
	SubtractFriction(u, x []float64, actuators []flaws.Actuator, span float64)
}

// Law is what a drive follows: a policy or, for excitation alone, just a problem.
type Law struct {
	Spec       *problem.Spec
	Controller acting.Controller // nil if there is only excitation
	Model      Model             // likewise
	Flaws      *flaws.Set        // of the rig, as the policy has them, or nil for those that the problem states
	// HasQuicker says that the policy would answer sooner without its look-ahead.
	HasQuicker bool
}

// Plan is a law fitted to a robot and to the settings. Its lists have an entry for each input. It is immutable.
type Plan struct {
	Law
	Settings
	Layout *wiring.Layout
	Period time.Duration

	reach        []problem.Interval // of each effort, in the robot's sign
	outsideTexts []string
}

// NewPlan checks that the settings suit a law.
func NewPlan(law Law, settings Settings) (*Plan, error) {
	spec := law.Spec
	law.Flaws = cmp.Or(law.Flaws, flaws.Stated(spec)).Clone(spec)
	if len(spec.Inputs) == 0 {
		return nil, errors.New("the problem has no inputs, so there is nothing to command")
	}
	layout, err := wiring.NewLayout(spec, settings.Robot)
	if err != nil {
		return nil, err
	}
	p := &Plan{Law: law, Settings: settings, Layout: layout, Period: Seconds(spec.Period)}
	p.Timeout = cmp.Or(p.Timeout, max(leastTimeout, timeoutPeriods*p.Period))
	for _, state := range spec.States {
		p.outsideTexts = append(p.outsideTexts,
			fmt.Sprintf("%s is outside its range [%g, %g]", state.Name, state.Range.Low, state.Range.High))
	}
	err = cmp.Or(p.widen("effort_limit", &p.EffortLimit), p.widen("rate_limit", &p.RateLimit),
		p.widen("safe_effort", &p.SafeEffort), p.widen("excitation.amplitude", &p.Amplitude))
	if err != nil {
		return nil, err
	}
	return p, p.findReach()
}

// widen gives a setting an entry for each input.
func (p *Plan) widen(name string, list *[]float64) error {
	if len(*list) == 1 {
		*list = slices.Repeat(*list, len(p.Spec.Inputs))
	}
	if len(*list) != len(p.Spec.Inputs) {
		return fmt.Errorf("%s is %s; it must be one number, or one for each of %s", name, wiring.List(*list), wiring.List(p.Layout.Driven()))
	}
	return nil
}

// findReach joins the problem's limits to the safe effort, from which a ramp starts, within the effort limit.
func (p *Plan) findReach() error {
	for j, input := range p.Layout.Inputs {
		safe, allowed, limits := p.SafeEffort[j], around(0, p.EffortLimit[j]), p.Spec.Inputs[j].Limits
		if !allowed.Contains(safe) {
			return fmt.Errorf("safe_effort is %g for joint %q; it must be within the effort_limit of %g", safe, input.Joint, allowed.High)
		}
		a, b := allowed.Clip(input.Sign*limits.Low), allowed.Clip(input.Sign*limits.High)
		p.reach = append(p.reach, problem.Interval{Low: min(a, b, safe), High: max(a, b, safe)})
	}
	return nil
}

// Seconds rounds a time to a Duration.
func Seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }

// Efforts returns, for each joint of a command, the safe effort, and the least and the most that it may be sent.
func (p *Plan) Efforts() (safe, least, most []float64) {
	spread := func(effort func(j int) float64) []float64 {
		efforts, command := make([]float64, len(p.reach)), make([]float64, len(p.Layout.Commanded))
		for j := range efforts {
			efforts[j] = effort(j)
		}
		p.Layout.Spread(command, efforts)
		return command
	}
	return spread(func(j int) float64 { return p.SafeEffort[j] }),
		spread(func(j int) float64 { return p.reach[j].Low }), spread(func(j int) float64 { return p.reach[j].High })
}

// Lease returns how long an answer may stay on the motors. It is the timeout, unless that is too short
// for the next answer to come.
func (p *Plan) Lease() time.Duration { return max(p.Timeout, leastLease*p.Period) }

// Patience returns the time until the last answer expires. It is negative once it has.
func (p *Plan) Patience(ages Ages) time.Duration {
	return min(p.Timeout-ages.Reading, p.Lease()-ages.Sample)
}

// explain says why an answer has expired.
func (p *Plan) explain(ages Ages) string {
	if ages.Reading > p.Timeout {
		return fmt.Sprintf("joint %q has not been reported for over %v", ages.Joint, p.Timeout)
	}
	return fmt.Sprintf("no joint state has been answered for over %v", p.Lease())
}

// strayed returns the first state that is outside its range, or -1.
func (p *Plan) strayed(x []float64) int {
	for i := range x {
		state := &p.Spec.States[i]
		if !state.Periodic && !state.Saturates && !math.IsNaN(x[i]) && !state.Range.Contains(x[i]) {
			return i
		}
	}
	return -1
}

// limit turns the model's input j into an effort that the robot may be given, a span after the last.
// Where a limit has just been narrowed, the rate limit gives way to it.
func (p *Plan) limit(j int, u, last float64, span time.Duration) (effort float64, saturated bool) {
	limits := p.Spec.Inputs[j].Limits
	wanted := p.Layout.Inputs[j].Sign * limits.Clip(u)
	effort = wanted
	if step := p.RateLimit[j] * span.Seconds(); !math.IsInf(p.RateLimit[j], 1) {
		effort = around(last, step).Clip(wanted)
	}
	effort = p.reach[j].Clip(effort)
	return effort, u <= limits.Low || u >= limits.High || effort != wanted
}
