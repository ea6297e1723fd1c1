package problem

import (
	"cmp"
	"fmt"
	"math"
)

// ParseStored reads the problem inside a policy. The release that learned the policy has checked it,
// so none of Parse's refusals applies: a stricter one would lock users out of their files.
//
// An unknown key is still an error. It comes from a later release, and the policy may be unsafe without it.
func ParseStored(text []byte, name string) (*Spec, error) {
	s := &Spec{Path: name, Text: string(text), lines: map[string]int{}}
	return s.build(s.checkStructure)
}

// checkStructure refuses only what would make the code index out of range, divide by zero or never end.
// No release has stored such a problem, so it comes from a damaged file. Never make this stricter for an old key.
func (s *Spec) checkStructure() error {
	if err := cmp.Or(s.checkScalars(), s.needPositive("period", s.Period)); err != nil {
		return err
	}
	var err error
	for i, state := range s.States {
		key := fmt.Sprintf("states[%d]", i)
		err = cmp.Or(err, s.needPositive(key+".range", state.Range.Width()),
			s.notNegative(key+".tolerance", state.Tolerance), s.notNegative(key+".noise", state.Noise))
	}
	for j, input := range s.Inputs {
		key := fmt.Sprintf("inputs[%d]", j)
		err = cmp.Or(err, s.needPositive(key+".weight", input.Weight),
			s.notNegative(key+".rate_weight", input.RateWeight))
	}
	if s.System.Sampled {
		err = cmp.Or(err, s.needPositive("system.step", math.Round(s.Period/s.System.Step)))
	}
	if s.Has("system.equations") {
		err = cmp.Or(err, s.compileEquations())
	}
	return cmp.Or(err, s.checkFlawSizes(), s.compileCost(), s.checkRun(),
		s.onePerState("solver.lattice", s.Solver.Lattice, 1), s.onePerState("solver.grid", s.Solver.Grid, 1))
}

func (s *Spec) needPositive(key string, value float64) error {
	if !(value > 0) || math.IsInf(value, 0) {
		return s.Errorf(key, "is missing or impossible")
	}
	return nil
}
