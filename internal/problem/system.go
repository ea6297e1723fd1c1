package problem

import (
	"fmt"
	"strings"

	"github.com/khjb/khjb/internal/expression"
)

// System says where samples come from.
type System struct {
	MuJoCo    string   `mapstructure:"mujoco"`
	Gazebo    string   `mapstructure:"gazebo"`
	Equations []string `mapstructure:"equations"`
	Command   []string `mapstructure:"command"`
	Logs      []string `mapstructure:"logs"`

	Step    float64 `mapstructure:"step"`    // The system answers with its state this many seconds later.
	Sampled bool    `mapstructure:"sampled"` // That step is an exact map, too coarse to treat as a flow.

	Rates []*expression.Expression `mapstructure:"-"` // Equations, in the states and then the inputs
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
	case len(given) == 0:
		return s.Errorf("system", "give one of mujoco, gazebo, equations, command or logs")
	case len(given) > 1:
		return s.Errorf("system", "has %s; keep one", strings.Join(given, " and "))
	case system.MuJoCo == "" && system.Gazebo == "" && len(system.Equations)+len(system.Command)+len(system.Logs) == 0:
		return s.Errorf("system."+given[0], "is empty")
	}
	if err := s.positive("system.step", system.Step); err != nil {
		return err
	}
	if system.Sampled {
		if system.Step == 0 {
			system.Step = s.Period
		}
		if steps := s.Period / system.Step; !isWhole(steps) || steps < 0.5 {
			return s.Errorf("system.step", "the period (%g) must be a whole number of a sampled system's steps (%g)", s.Period, system.Step)
		}
	}
	if given[0] == "equations" {
		return s.checkEquations()
	}
	return nil
}

func (s *Spec) checkEquations() error {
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
