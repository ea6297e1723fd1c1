package problem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/spec/expression"
)

// System says where samples come from.
type System struct {
	MuJoCo    string   `mapstructure:"mujoco"`
	Gazebo    string   `mapstructure:"gazebo"`
	Equations []string `mapstructure:"equations"`
	Command   []string `mapstructure:"command"`
	Logs      []string `mapstructure:"logs"`
	Time      Clock    `mapstructure:"time"` // of the logs

	Step    float64 `mapstructure:"step"`    // The system answers with its state this many seconds later.
	Sampled bool    `mapstructure:"sampled"` // That step is an exact map, too coarse to treat as a flow.
	Timeout float64 `mapstructure:"timeout"` // seconds that a command may take over one answer

	Args    []string `mapstructure:"args"`    // xacro's, each name:=value
	Hold    []Hold   `mapstructure:"hold"`    // where joints that are not states stand
	Contact string   `mapstructure:"contact"` // RefuseContact or IgnoreContact

	Rates []*expression.Expression `mapstructure:"-"` // Equations, in the states and then the inputs
}

// Hold keeps a joint at one position.
type Hold struct {
	Joint string  `mapstructure:"joint"`
	At    float64 `mapstructure:"at"`
}

// The values of System.Contact: what to do if a model's shapes touch inside the states' ranges.
const (
	RefuseContact = "refuse"
	IgnoreContact = "ignore"
)

// NoSystem is the error for a problem that names no system, where one is needed.
func (s *Spec) NoSystem() error {
	return s.Errorf("system", "give one of mujoco, gazebo, equations, command or logs")
}

// HasSimulator reports whether the problem names a system that can be run. Beside logs, that is a first guess.
func (s *Spec) HasSimulator() bool {
	return s.System.MuJoCo != "" || s.System.Gazebo != "" || len(s.System.Equations)+len(s.System.Command) > 0
}

func (s *Spec) checkSystem() error {
	system := &s.System
	var given []string
	for _, kind := range []string{"mujoco", "gazebo", "equations", "command", "logs"} {
		if s.Has("system." + kind) {
			given = append(given, kind)
		}
	}
	switch {
	case !s.Has("system"): // A Go program may bring its own.
		return nil
	case len(given) == 0:
		return s.NoSystem()
	case len(given) > 2 || len(given) == 2 && given[1] != "logs":
		return s.Errorf("system", "has %s; keep one, or one and logs", strings.Join(given, " and "))
	case len(given) == 2 && (len(system.Logs) == 0 || !s.HasSimulator()):
		return s.Errorf("system", "has %s, and one is empty", strings.Join(given, " and "))
	case !s.HasSimulator() && len(system.Logs) == 0:
		return s.Errorf("system."+given[0], "is empty")
	}
	if err := cmp.Or(s.checkKeysOf(given[0]), s.positive("system.step", system.Step),
		s.positive("system.timeout", system.Timeout), s.checkModelKeys()); err != nil {
		return err
	}
	if system.Sampled {
		if steps := s.Period / system.Step; !isWhole(steps) || steps < 0.5 {
			return s.Errorf("system.step", "the period (%g) must be a whole number of a sampled system's steps (%g)", s.Period, system.Step)
		}
	}
	if given[0] == "equations" {
		return s.compileEquations()
	}
	return nil
}

// checkKeysOf refuses keys that this kind of system would pass over in silence.
func (s *Spec) checkKeysOf(kind string) error {
	models, steppers := []string{"mujoco", "gazebo"}, []string{"command", "equations", "logs", "mujoco"}
	for _, key := range []struct {
		name  string
		kinds []string
	}{
		{"args", models}, {"hold", models}, {"contact", models}, {"timeout", []string{"command"}}, {"step", steppers},
		{"sampled", steppers},
	} {
		if s.Has("system."+key.name) && !slices.Contains(key.kinds, kind) {
			return s.Errorf("system."+key.name, "goes with %s, not with %s; remove it", strings.Join(key.kinds, " or "), kind)
		}
	}
	return nil
}

func (s *Spec) checkModelKeys() error {
	system := &s.System
	if system.Contact != RefuseContact && system.Contact != IgnoreContact {
		return s.Errorf("system.contact", "is %q; choose refuse or ignore", system.Contact)
	}
	for i, hold := range system.Hold {
		switch key := fmt.Sprintf("system.hold[%d]", i); {
		case hold.Joint == "" || !s.Has(key+".at") || math.IsInf(hold.At, 0):
			return s.Errorf(key, "needs a joint and a finite position, as in {joint: elbow, at: 0.5}")
		case slices.ContainsFunc(system.Hold[:i], func(o Hold) bool { return o.Joint == hold.Joint }):
			return s.Errorf(key, "joint %q is held twice; keep one", hold.Joint)
		case slices.ContainsFunc(s.States, func(o State) bool { return o.Joint == hold.Joint }):
			return s.Errorf(key, "joint %q is a state, so it moves; remove it here or there", hold.Joint)
		}
	}
	return nil
}

func (s *Spec) compileEquations() error {
	if len(s.System.Equations) != len(s.States) {
		return s.Errorf("system.equations", "has %d entries for %d states; give one for each, and put quotes round any that holds a comma",
			len(s.System.Equations), len(s.States))
	}
	names := append(s.StateNames(), s.InputNames()...)
	for i, text := range s.System.Equations {
		rate, err := expression.Parse(text, names)
		if err != nil {
			return s.Errorf(fmt.Sprintf("system.equations[%d]", i), "%w", err)
		}
		s.System.Rates = append(s.System.Rates, rate)
	}
	return nil
}
