// Package problem reads and checks the problem file.
package problem

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/khjb/khjb/internal/spec/expression"
)

// Spec is a checked problem file. It is not changed after Parse.
type Spec struct {
	States   []State `mapstructure:"states"`
	Inputs   []Input `mapstructure:"inputs"`
	Cost     string  `mapstructure:"cost"`
	Period   float64 `mapstructure:"period"`
	Until    string  `mapstructure:"until"`    // A run ends, at no further cost, where this holds.
	Discount float64 `mapstructure:"discount"` // per second
	Noise    float64 `mapstructure:"noise"`    // ε of states that give none of their own
	System   System  `mapstructure:"system"`
	Solver   Solver  `mapstructure:"solver"`
	Run      Run     `mapstructure:"run"`

	Constraints []string    `mapstructure:"constraints"` // conditions on the states, kept as limits are
	Conditions  []Condition `mapstructure:"-"`           // the limits, and then the constraints

	Path string `mapstructure:"-"`
	Text string `mapstructure:"-"` // as UTF-8

	StateCost *expression.Expression `mapstructure:"-"`
	Finished  *expression.Expression `mapstructure:"-"` // nil without Until

	lines   map[string]int
	written *Spec // see WithInputLimits
}

// State is one coordinate of the state.
type State struct {
	Name      string   `mapstructure:"name"`
	Joint     string   `mapstructure:"joint"`
	Of        string   `mapstructure:"of"`
	Range     Interval `mapstructure:"range"` // One turn if Periodic, by default from −π.
	Periodic  bool     `mapstructure:"periodic"`
	Limits    Interval `mapstructure:"limits"`    // to stay inside; infinite when absent
	Saturates bool     `mapstructure:"saturates"` // The system itself stops this state at the ends of Range.
	Tolerance float64  `mapstructure:"tolerance"` // A run has settled this close to the goal.
	Noise     float64  `mapstructure:"noise"`
	Sensor    `mapstructure:",squash"`
	Column    `mapstructure:",squash"`
}

// The values of State.Of.
const (
	Position = "position"
	Velocity = "velocity"
)

// Input is one coordinate of the input. It costs Weight·u² + RateWeight·u̇² a second.
type Input struct {
	Name       string   `mapstructure:"name"`
	Joint      string   `mapstructure:"joint"`
	Limits     Interval `mapstructure:"limits"` // infinite when absent
	Weight     float64  `mapstructure:"weight"`
	RateWeight float64  `mapstructure:"rate_weight"`
	OnChange   bool     `mapstructure:"on_change"` // A log records it only when it changes.
	Actuator   `mapstructure:",squash"`
	Column     `mapstructure:",squash"`
}

// Run says how a policy is tried. Zero values are chosen when it is learned.
type Run struct {
	Duration float64     `mapstructure:"duration"`
	Starts   [][]float64 `mapstructure:"starts"`
}

// Interval is written [low, high].
type Interval struct{ Low, High float64 }

// Unbounded is the interval of limits that are absent.
var Unbounded = Interval{math.Inf(-1), math.Inf(1)}

// Width is High − Low.
func (i Interval) Width() float64 { return i.High - i.Low }

// Clip returns the point of the interval nearest to x.
func (i Interval) Clip(x float64) float64 { return max(i.Low, min(i.High, x)) }

// Contains reports whether Low ≤ x ≤ High.
func (i Interval) Contains(x float64) bool { return i.Low <= x && x <= i.High }

// Wrap brings a periodic state into its range, and returns any other unchanged.
func (s *State) Wrap(x float64) float64 {
	if !s.Periodic || s.Range.Low <= x && x < s.Range.High {
		return x
	}
	return x - 2*math.Pi*math.Floor((x-s.Range.Low)/(2*math.Pi))
}

// Difference returns a − b, the short way round if the state is periodic.
func (s *State) Difference(a, b float64) float64 {
	if s.Periodic { // This is math.Remainder, many times faster.
		return math.FMA(math.RoundToEven((a-b)/(2*math.Pi)), -2*math.Pi, a-b)
	}
	return a - b
}

// Wrap sets dst to x with each angle in its range, and returns it. dst may be x.
func (s *Spec) Wrap(dst, x []float64) []float64 {
	for i := range s.States {
		dst[i] = s.States[i].Wrap(x[i])
	}
	return dst
}

// Partner returns the velocity of a joint's position and the position of its velocity, or −1 if that is no state.
func (s *Spec) Partner(state int) int {
	own := &s.States[state]
	return slices.IndexFunc(s.States, func(o State) bool { return o.Joint == own.Joint && o.Of != own.Of })
}

// RestingInput returns the input that is nearest to 0 within the limits.
func (s *Spec) RestingInput() []float64 {
	u := make([]float64, len(s.Inputs))
	for j, input := range s.Inputs {
		u[j] = input.Limits.Clip(0)
	}
	return u
}

// StateNames lists the states in order.
func (s *Spec) StateNames() []string {
	names := make([]string, len(s.States))
	for i, state := range s.States {
		names[i] = state.Name
	}
	return names
}

// InputNames lists the inputs in order.
func (s *Spec) InputNames() []string {
	names := make([]string, len(s.Inputs))
	for i, input := range s.Inputs {
		names[i] = input.Name
	}
	return names
}

// Resolve returns a path that the file mentions as one that can be opened.
func (s *Spec) Resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(s.Path), path)
}

// Fingerprint is equal for two problems whose samples mean the same thing,
// so that a cost or a range can change while the simulator keeps running.
func (s *Spec) Fingerprint() string {
	hash := sha256.New()
	for _, state := range s.States {
		fmt.Fprintf(hash, "state %q %q %q\n", state.Name, state.Joint, state.Of)
	}
	for _, input := range s.Inputs {
		fmt.Fprintf(hash, "input %q %q\n", input.Name, input.Joint)
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

// Handle lets core.Problem carry a Spec without exporting it.
type Handle struct{ spec *Spec }

// NewHandle wraps a Spec.
func NewHandle(spec *Spec) Handle { return Handle{spec} }

func (h Handle) unwrap() *Spec { return h.spec }

// Of returns the Spec of a *core.Problem.
func Of(p interface{ unwrap() *Spec }) *Spec { return p.unwrap() }
