// Package drive decides what the controller node and the C library send to a robot, and when.
// It does not trust the policy.
package drive

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

// The values of the parameters outside and mismatch.
const (
	carryOn    = "continue"
	warn       = "warn"
	goSafe     = "safe"
	deactivate = "deactivate"
)

const eachInput = " One number, or one for each input."

var (
	// Topics names the outputs for ros_gz_bridge.
	Topics = param.Declare("command_topics", []string{},
		"A Float64 topic for each of joints, to publish in place of commands.").ReadOnly()

	unlimited   = math.Inf(1)
	effortLimit = param.Declare("effort_limit", []float64{unlimited},
		"The largest effort to send, of either sign. The problem's limits hold too."+eachInput).Within(0, unlimited)
	rateLimit = param.Declare("rate_limit", []float64{unlimited},
		"The largest change of effort a second. The safe effort is exempt."+eachInput).Within(1e-6, unlimited)
	safeEffort = param.Declare("safe_effort", []float64{0}, "What is sent when control stops."+eachInput)
	timeout    = param.Declare("timeout", 0.0,
		"Seconds that a joint may go unreported before the safe effort is sent. 0 means 0.1, or three periods if that is longer.").Within(0, 3600)
	outside = param.Declare("outside", carryOn,
		"What to do while a state is outside the range that was learned.").OneOf(carryOn, goSafe, deactivate)
	mismatch = param.Declare("mismatch", warn,
		"What to do when joint states repeat, or the robot does not move as the model says.").OneOf(warn, goSafe, deactivate)
	amplitude = param.Declare("excitation.amplitude", []float64{0},
		"The largest random effort to add, so that there is something to learn from."+eachInput).Within(0, 1e9)
	frequency = param.Declare("excitation.frequency", 1.0,
		"The highest frequency of that random effort, roughly, in Hz.").Within(0.01, 1000)

	// Parameters are those that a Loader reads, but for Topics, which only a node has.
	Parameters = append([]param.Declared{
		PolicyFile, lookahead, problemFile,
		effortLimit, rateLimit, safeEffort, timeout, outside, mismatch, amplitude, frequency,
	}, joints.Parameters...)
)

// Actor is a core.Controller.
type Actor interface {
	Act(dst, x []float64) error
	Reset()
	Resume(last []float64)
	Sent(u []float64)
	Estimate(dst []float64)
}

// Model is a policy's learned system.
type Model interface {
	// Flow advances x by a span of seconds, under a held input.
	Flow(x, u []float64, span float64)
}

// Law is what a driver follows: a policy or, for excitation alone, just a problem.
type Law struct {
	Spec  *problem.Spec
	Actor Actor      // nil if there is only excitation
	Model Model      // likewise
	Flaws *flaws.Set // of the rig, as the policy has them, or nil for those that the problem states
}

// Plan is a policy fitted to a robot and to the node's parameters.
type Plan struct {
	Law
	layout            *joints.Layout
	period, timeout   time.Duration
	outside, mismatch string
	frequency         float64
	// These have one entry for each input.
	effortLimit, rateLimit, safeEffort, amplitude []float64
}

func anyPositive(list []float64) bool {
	return slices.ContainsFunc(list, func(x float64) bool { return x > 0 })
}

// NewPlan checks that the parameters suit a problem. Without an actor, the plan only excites.
func NewPlan(law Law, values param.Values) (*Plan, error) {
	spec := law.Spec
	law.Flaws = cmp.Or(law.Flaws, flaws.Stated(spec)).Clone(spec)
	if len(spec.Inputs) == 0 {
		return nil, errors.New("the problem has no inputs, so there is nothing to command")
	}
	layout, err := joints.NewLayout(spec, values)
	if err != nil {
		return nil, err
	}
	topics, _ := values[Topics.Name()].([]string)
	if len(topics) > 0 && len(topics) != len(layout.Commanded) {
		return nil, fmt.Errorf("command_topics is %s; it must have one topic for each of %s", param.Format(topics), param.Format(layout.Commanded))
	}
	perInput := func(p param.Typed[[]float64]) []float64 {
		list := p.In(values)
		if len(list) == 1 {
			return slices.Repeat(list, len(spec.Inputs))
		}
		if len(list) != len(spec.Inputs) {
			err = fmt.Errorf("%s is %s; it must be one number, or one for each of %s", p.Name(), param.Format(list), param.Format(layout.Driven()))
		}
		return list
	}
	period := seconds(spec.Period)
	p := &Plan{
		Law: law, layout: layout, outside: outside.In(values), mismatch: mismatch.In(values),
		period: period, timeout: cmp.Or(seconds(timeout.In(values)), max(leastTimeout, timeoutPeriods*period)),
		effortLimit: perInput(effortLimit), rateLimit: perInput(rateLimit), safeEffort: perInput(safeEffort),
		amplitude: perInput(amplitude), frequency: frequency.In(values),
	}
	if err != nil {
		return nil, err
	}
	for j, safe := range p.safeEffort {
		if math.Abs(safe) > p.effortLimit[j] {
			return nil, fmt.Errorf("safe_effort is %g for joint %q; it must be within the effort_limit of %g", safe, layout.Driven()[j], p.effortLimit[j])
		}
	}
	return p, nil
}

// Timeout returns how long a joint may go unreported.
func (p *Plan) Timeout() time.Duration { return p.timeout }

// SafeCommand returns the joints of a command, and the safe effort of each.
func (p *Plan) SafeCommand() (joints []string, efforts []float64) {
	efforts = make([]float64, len(p.layout.Commanded))
	p.layout.Spread(efforts, p.safeEffort)
	return p.layout.Commanded, efforts
}

// Reach sets the least and the most effort that each joint of a command may be sent.
func (p *Plan) Reach(least, most []float64) {
	low, high := make([]float64, len(p.safeEffort)), make([]float64, len(p.safeEffort))
	for j, input := range p.Spec.Inputs {
		low[j], high[j] = input.Limits.Low, input.Limits.High
	}
	p.layout.Flip(low)
	p.layout.Flip(high)
	for j, safe := range p.safeEffort {
		limits := problem.Interval{Low: -p.effortLimit[j], High: p.effortLimit[j]}
		a, b := limits.Clip(low[j]), limits.Clip(high[j])
		low[j], high[j] = min(a, b, safe), max(a, b, safe)
	}
	p.layout.Spread(least, low)
	p.layout.Spread(most, high)
}

func seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }

// strayed returns the first state that is outside its range, or nil.
func (p *Plan) strayed(x []float64) *problem.State {
	for i := range x {
		state := &p.Spec.States[i]
		if !state.Periodic && !state.Saturates && !math.IsNaN(x[i]) && !state.Range.Contains(x[i]) {
			return state
		}
	}
	return nil
}

// limit turns the model's inputs into efforts that the robot may be given, a span after the last.
// It reports whether any is at a limit.
func (p *Plan) limit(u, last []float64, span time.Duration) (saturated bool) {
	for j := range u {
		limits := p.Spec.Inputs[j].Limits
		saturated = saturated || u[j] <= limits.Low || u[j] >= limits.High
		u[j] = limits.Clip(u[j])
	}
	p.layout.Flip(u)
	for j, wanted := range u {
		step := p.rateLimit[j] * span.Seconds()
		u[j] = problem.Interval{Low: last[j] - step, High: last[j] + step}.Clip(wanted)
		u[j] = problem.Interval{Low: -p.effortLimit[j], High: p.effortLimit[j]}.Clip(u[j])
		saturated = saturated || u[j] != wanted
	}
	return saturated
}
