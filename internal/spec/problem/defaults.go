package problem

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

// A policy stores its problem as text, so changing a default changes the policies that users have.
const (
	defaultTimeout   = 20    // seconds; a simulator may be slow to start
	defaultTolerance = 0.015 // of a state's range
)

// fillDefaults gives absent keys their values, and folds the case of keywords. It refuses nothing.
func (s *Spec) fillDefaults() {
	for i := range s.States {
		s.fillState(fmt.Sprintf("states[%d]", i), &s.States[i])
	}
	for j := range s.Inputs {
		if !s.Has(fmt.Sprintf("inputs[%d].limits", j)) {
			s.Inputs[j].Limits = Unbounded
		}
	}
	if s.Has("system") {
		s.fillSystem(&s.System)
	}
	s.fillSolver(&s.Solver)
}

func (s *Spec) fillState(key string, state *State) {
	state.Of = strings.ToLower(state.Of)
	if !s.Has(key + ".limits") {
		state.Limits = Unbounded
	}
	if !s.Has(key+".range") && state.Periodic {
		state.Range = Interval{-math.Pi, math.Pi}
	}
	if !s.Has(key + ".noise") {
		state.Noise = s.Noise
	}
	if !s.Has(key + ".measured") {
		state.Measured = true
	}
}

func (s *Spec) fillSystem(system *System) {
	system.Contact = cmp.Or(strings.ToLower(system.Contact), RefuseContact)
	if !s.Has("system.timeout") {
		system.Timeout = defaultTimeout
	}
	if !s.Has("system.step") && system.Sampled {
		system.Step = s.Period
	}
}

func (s *Spec) fillSolver(solver *Solver) {
	solver.Name = cmp.Or(solver.Name, Lattice)
	solver.Kernel, solver.Smoothing = strings.ToLower(solver.Kernel), strings.ToLower(solver.Smoothing)
	if !s.Has("solver.memory") {
		solver.Memory = DefaultMemory
	}
}

// settleRanges makes an angle's range exactly one turn, and fills in what follows from the ranges.
// It runs after the check, which judges a range as it was typed.
func (s *Spec) settleRanges() {
	for i := range s.States {
		state := &s.States[i]
		if middle := (state.Range.Low + state.Range.High) / 2; state.Periodic {
			state.Range = Interval{middle - math.Pi, middle + math.Pi}
		}
		state.Tolerance = cmp.Or(state.Tolerance, defaultTolerance*state.Range.Width())
	}
}
