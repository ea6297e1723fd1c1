package world

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/integrate"
)

// Ask returns the probes with the simulator's answers.
func Ask(ctx context.Context, t *plant.Task, answer Answer, probes []Probe) ([]Probe, error) {
	n, batch := len(t.Spec.States), make([]Probe, len(probes))
	for k, p := range probes {
		state := t.Spec.Wrap(make([]float64, n), p.State)
		batch[k] = Probe{State: state, Input: slices.Clone(p.Input), Derivative: make([]float64, n)}
	}
	return batch, answer(ctx, batch)
}

// Misses returns how far a system is from each of the answered probes. A miss is that of the
// worst state, as a share of the task's usual speed, and is infinite if either has no answer.
func Misses(t *plant.Task, other integrate.System, batch []Probe) []float64 {
	n := len(t.Spec.States)
	misses, rate := make([]float64, len(batch)), make([]float64, n)
	for k, p := range batch {
		failed := other.Derivative(rate, p.State, p.Input) != nil
		for i, state := range t.Spec.States {
			usual := max(t.Frequency*state.Range.Width()/2, math.Abs(rate[i]))
			misses[k] = max(misses[k], math.Abs(rate[i]-p.Derivative[i])/usual)
		}
		if failed || math.IsNaN(misses[k]) {
			misses[k] = math.Inf(1)
		}
	}
	return misses
}
