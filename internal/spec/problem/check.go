package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/spec/expression"
)

// maxCoordinates bounds the states and the inputs of a file. What a solver can afford is far less.
const maxCoordinates = 64

// Errorf returns an error about a key, such as "inputs[0].joint", with its place in the file.
func (s *Spec) Errorf(key, format string, args ...any) error {
	place := s.Path
	for outer := key; outer != ""; outer = outer[:max(0, strings.LastIndexAny(outer, ".["))] {
		if line, ok := s.lines[outer]; ok {
			place += fmt.Sprint(":", line)
			break
		}
	}
	if key != "" {
		place += ": " + key
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Has reports whether the file gives a key.
func (s *Spec) Has(key string) bool {
	_, ok := s.lines[key]
	return ok
}

// check finds the faults of a new problem. A stored one skips it, so a default belongs in fillDefaults.
func (s *Spec) check() error {
	for _, required := range [][2]string{
		{"states", "list them, as in - {name: x, range: [-1, 1]}"},
		{"cost", "give the cost of a state per second, as in x^2"},
		{"period", "give the seconds between commands"},
	} {
		if !s.Has(required[0]) {
			return s.Errorf(required[0], "is missing; %s", required[1])
		}
	}
	if err := s.checkScalars(); err != nil {
		return err
	}
	for _, check := range []func() error{
		s.checkStates, s.checkInputs, s.checkFlaws, s.compileCost,
		s.checkSystem, s.checkColumns, s.checkSolver, s.checkRun,
	} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (s *Spec) checkScalars() error {
	if len(s.States) == 0 || len(s.States) > maxCoordinates || len(s.Inputs) > maxCoordinates {
		return s.Errorf("states", "there are %d states and %d inputs; a problem needs a state, and has at most %d of each",
			len(s.States), len(s.Inputs), maxCoordinates)
	}
	return cmp.Or(s.positive("period", s.Period), s.notNegative("discount", s.Discount),
		s.notNegative("noise", s.Noise))
}

func (s *Spec) checkStates() error {
	for i := range s.States {
		state, key := &s.States[i], fmt.Sprintf("states[%d]", i)
		if err := cmp.Or(
			s.checkName(key, state.Name, s.StateNames()[:i]),
			s.checkJoint(key, state, s.States[:i]),
			s.checkRange(key, state),
			s.positive(key+".tolerance", state.Tolerance),
			s.notNegative(key+".noise", state.Noise),
		); err != nil {
			return err
		}
	}
	return nil
}

func (s *Spec) checkName(key, name string, taken []string) error {
	if strings.TrimSpace(name) == "" {
		return s.Errorf(key, "has no name")
	}
	if slices.Contains(taken, name) {
		return s.Errorf(key+".name", "%q is used twice; each state and input needs a name of its own", name)
	}
	return nil
}

func (s *Spec) checkJoint(key string, state *State, earlier []State) error {
	switch {
	case state.Joint == "" && state.Of == "":
	case state.Joint == "":
		return s.Errorf(key+".of", "needs a joint beside it")
	case state.Of != Position && state.Of != Velocity:
		return s.Errorf(key+".of", "is %q; choose position or velocity", state.Of)
	case state.Of == Velocity && state.Periodic:
		return s.Errorf(key+".periodic", "a velocity is not periodic; give it a range")
	case slices.ContainsFunc(earlier, func(o State) bool { return o.Joint == state.Joint && o.Of == state.Of }):
		return s.Errorf(key, "the %s of joint %q is already a state", state.Of, state.Joint)
	}
	return nil
}

func (s *Spec) checkRange(key string, state *State) error {
	const turn = 2 * math.Pi
	r := state.Range
	switch {
	case !s.Has(key+".range") && !state.Periodic:
		return s.Errorf(key, "give %q a range: [low, high], or periodic: true if it is an angle", state.Name)
	case !(r.Width() < 1e15):
		return s.Errorf(key+".range", "must be finite: it is the region in which the policy is learned")
	case state.Periodic && math.Abs(r.Width()-turn) > 0.01*turn:
		return s.Errorf(key+".range", "a periodic state is an angle in radians, so its range is one turn (2*pi wide, not %g); leave it out", r.Width())
	case state.Periodic && (state.Saturates || state.Limits != Unbounded):
		return s.Errorf(key, "a periodic state has no ends; give it a range instead, or remove limits and saturates")
	case state.Limits.Low >= r.High || state.Limits.High <= r.Low:
		return s.Errorf(key+".limits", "lie outside the range [%g, %g]", r.Low, r.High)
	}
	return nil
}

func (s *Spec) checkInputs() error {
	for i := range s.Inputs {
		input, key := &s.Inputs[i], fmt.Sprintf("inputs[%d]", i)
		if !s.Has(key + ".weight") {
			return s.Errorf(key, "has no weight; an input u costs weight·u² a second, so give a positive number")
		}
		if input.Joint != "" && slices.ContainsFunc(s.Inputs[:i], func(o Input) bool {
			return o.Joint == input.Joint
		}) {
			return s.Errorf(key+".joint", "joint %q is driven by an earlier input too", input.Joint)
		}
		if err := cmp.Or(
			s.checkName(key, input.Name, append(s.StateNames(), s.InputNames()[:i]...)),
			s.positive(key+".weight", input.Weight),
			s.notNegative(key+".rate_weight", input.RateWeight),
		); err != nil {
			return err
		}
	}
	return nil
}

func (s *Spec) compileCost() (err error) {
	if err := s.compileConditions(); err != nil {
		return err
	}
	if s.StateCost, err = s.stateFormula("cost", s.Cost); err != nil || !s.Has("until") {
		return err
	}
	s.Finished, err = s.stateFormula("until", s.Until)
	return err
}

func (s *Spec) stateFormula(key, text string) (*expression.Expression, error) {
	formula, err := expression.Parse(text, s.StateNames())
	if err == nil {
		return formula, nil
	}
	if _, withInputs := expression.Parse(text, append(s.StateNames(), s.InputNames()...)); withInputs == nil {
		return nil, s.Errorf(key, "mentions an input; it may use states only, and an input's cost is its weight")
	}
	return nil, s.Errorf(key, "%w", err)
}

func (s *Spec) checkRun() error {
	for i, start := range s.Run.Starts {
		if len(start) != len(s.States) || slices.ContainsFunc(start, func(x float64) bool { return math.IsInf(x, 0) }) {
			return s.Errorf(fmt.Sprintf("run.starts[%d]", i), "must be %d finite numbers: %s", len(s.States), strings.Join(s.StateNames(), ", "))
		}
	}
	if steps := s.Run.Duration / s.Period; steps > MaxRunPeriods {
		return s.Errorf("run.duration", "is %.3g periods; the limit is %d", steps, MaxRunPeriods)
	}
	return s.positive("run.duration", s.Run.Duration)
}

// MaxRunPeriods is the length of the longest run.
const MaxRunPeriods = 1_000_000

// The checks below pass a key that is absent.

func (s *Spec) positive(key string, value float64) error {
	if s.Has(key) && (value <= 0 || math.IsInf(value, 0)) {
		return s.Errorf(key, "is %g; it must be positive and finite", value)
	}
	return nil
}

func (s *Spec) notNegative(key string, value float64) error {
	if value < 0 || math.IsInf(value, 0) {
		return s.Errorf(key, "is %g; it must be finite, and zero or more", value)
	}
	return nil
}

func (s *Spec) atLeast(key string, value, least int) error {
	if s.Has(key) && value < least {
		return s.Errorf(key, "is %d; it must be at least %d", value, least)
	}
	return nil
}

func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) < 1e-6 }
