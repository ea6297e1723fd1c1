// Package probing is the exchange of probes and samples between a learner and its simulators.
package probing

import (
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/spec/problem"
)

// belongs says why a message is not about the problem, or is not whole rows of it.
func belongs(spec *problem.Spec, m *msg.Probes) error {
	states, inputs := spec.StateNames(), spec.InputNames()
	if !slices.Equal(m.StateNames, states) || !slices.Equal(m.InputNames, inputs) {
		return fmt.Errorf("they are for another problem, with states %s and inputs %s; %s has %s and %s",
			param.Format(m.StateNames), param.Format(m.InputNames), spec.Path, param.Format(states),
			param.Format(inputs))
	}
	if m.Problem != "" && m.Problem != spec.Fingerprint() {
		return fmt.Errorf("they are for another problem, with the names of %s on other joints", spec.Path)
	}
	if rows := len(m.States) / len(states); len(m.States) != rows*len(states) || len(m.Inputs) != rows*len(inputs) {
		return fmt.Errorf("states and inputs must have rows of %d and %d values, and equally many", len(states), len(inputs))
	}
	return nil
}

// rows returns the samples of a message, which share its memory.
func rows(m *msg.Samples) ([]core.Sample, error) {
	if len(m.Derivatives) != len(m.States) {
		return nil, fmt.Errorf("derivatives must have as many values as states")
	}
	n, k := len(m.StateNames), len(m.InputNames)
	samples := make([]core.Sample, len(m.States)/n)
	for i := range samples {
		samples[i] = core.Sample{
			State: m.States[i*n : (i+1)*n], Input: m.Inputs[i*k : (i+1)*k], Derivative: m.Derivatives[i*n : (i+1)*n],
		}
	}
	return samples, nil
}

func isFinite(s core.Sample) bool {
	return !slices.ContainsFunc(slices.Concat(s.State, s.Input, s.Derivative), func(x float64) bool {
		return math.IsNaN(x) || math.IsInf(x, 0)
	})
}

// sameQuestion reports whether two messages are about the same batch. The
// number alone would not do, as two learners may both use it.
func sameQuestion(a, b *msg.Probes) bool {
	return a.Batch == b.Batch && slices.Equal(a.States, b.States) && slices.Equal(a.Inputs, b.Inputs)
}
