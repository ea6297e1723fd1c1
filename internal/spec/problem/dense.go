package problem

import (
	"cmp"
	"fmt"
	"math"
)

// DenseSettings are the keys under solver that only the dense solver reads.
type DenseSettings struct {
	Grid        []int   `mapstructure:"grid"`        // samples along each axis
	Kernel      string  `mapstructure:"kernel"`      // rbf or laplace
	Lengthscale float64 `mapstructure:"lengthscale"` // σ, in the states' own units
	Ridge       float64 `mapstructure:"ridge"`       // γ
	TimeStep    float64 `mapstructure:"time_step"`   // Δt
	Smoothing   string  `mapstructure:"smoothing"`   // none or arctan
}

// Arctan is the value of DenseSettings.Smoothing that turns smoothing on.
const Arctan = "arctan"

func (s *Spec) checkDense() error {
	solver := &s.Solver
	if solver.Name != Dense {
		for _, key := range []string{"grid", "kernel", "lengthscale", "ridge", "time_step", "smoothing"} {
			if s.Has("solver." + key) {
				return s.Errorf("solver."+key, "belongs to the dense solver; remove it, or add name: dense")
			}
		}
		return nil
	}
	if key := s.beyondDense(); key != "" {
		return s.Errorf(key, "is beyond the dense solver, which would ignore it; remove it, or remove name: dense")
	}
	switch {
	case solver.Kernel != "" && solver.Kernel != "rbf" && solver.Kernel != "laplace":
		return s.Errorf("solver.kernel", "is %q; choose rbf or laplace", solver.Kernel)
	case solver.Smoothing != "" && solver.Smoothing != "none" && solver.Smoothing != Arctan:
		return s.Errorf("solver.smoothing", "is %q; choose none or arctan", solver.Smoothing)
	case s.Has("solver.grid") && s.Has("solver.samples"):
		return s.Errorf("solver.samples", "grid fixes the number of samples too; keep one")
	}
	for _, input := range s.Inputs {
		limits := input.Limits
		if solver.Smoothing == Arctan && (limits.Low >= 0 || limits.High <= 0 || math.IsInf(limits.Width(), 0)) {
			return s.Errorf("solver.smoothing", "arctan needs finite limits on both sides of 0; give them to input %q, or remove it", input.Name)
		}
	}
	return cmp.Or(
		s.onePerState("solver.grid", solver.Grid, 2),
		s.positive("solver.lengthscale", solver.Lengthscale),
		s.positive("solver.ridge", solver.Ridge),
		s.positive("solver.time_step", solver.TimeStep),
	)
}

// beyondDense returns a key that Algorithm 1 has no term for, or "".
func (s *Spec) beyondDense() string {
	for i, state := range s.States {
		if state.Saturates {
			return fmt.Sprintf("states[%d].saturates", i)
		}
	}
	for j, input := range s.Inputs {
		if input.RateWeight > 0 {
			return fmt.Sprintf("inputs[%d].rate_weight", j)
		}
	}
	switch {
	case s.Finished != nil:
		return "until"
	case s.System.Sampled:
		return "system.sampled"
	}
	return ""
}
