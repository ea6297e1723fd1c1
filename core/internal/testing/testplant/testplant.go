// Package testplant learns the task of a problem's equations, for tests of the solvers.
package testplant

import (
	"context"
	"slices"
	"testing"

	"github.com/khjb/khjb/core/internal/model/probe"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Derivative sets dst to a problem's own equations.
func Derivative(spec *problem.Spec, dst, x, u []float64) {
	for i, rate := range spec.System.Rates {
		dst[i] = rate.Evaluator().Value(slices.Concat(x, u))
	}
}

// Learn returns the task of a problem's text.
func Learn(t testing.TB, text string) *plant.Task {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	spec, err := problem.Parse([]byte(text), "test.yaml")
	must(err)
	result, err := probe.Learn(t.Context(), spec, func(_ context.Context, batch []probe.Sample) error {
		for _, s := range batch {
			Derivative(spec, s.Derivative, s.State, s.Input)
		}
		return nil
	}, 0, func(string, int, int) {})
	must(err)
	task, err := plant.New(spec, result.Dynamics, nil)
	must(err)
	return task
}
