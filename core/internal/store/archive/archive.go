// Package archive is the policy file's format: docs/policy-file.md.
package archive

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Contents is all that a policy holds.
type Contents struct {
	Summary summary.Summary
	Task    *plant.Task
	Goal    *goal.Goal
	Value   value.Function // of the kind that the summary's solver makes
}

// Kinds are the models and the value functions that a file may hold.
type Kinds struct {
	Models  []func() model.Dynamics // Each returns an empty one.
	Solvers []value.Solver
}

// arrays lists what is stored in binary, in the order of the file.
func (c *Contents) arrays() []any {
	var uncertainty []any
	if c.Task.Uncertainty != nil {
		uncertainty = c.Task.Uncertainty.Arrays()
	}
	return slices.Concat(c.Task.Model.Arrays(), uncertainty, c.Value.Arrays())
}

// Encode returns the file.
func (c *Contents) Encode() ([]byte, error) {
	header, err := c.encodeHeader()
	if err != nil {
		return nil, fmt.Errorf("the policy holds a number that is not finite; check the sizes of the cost and the ranges: %w", err)
	}
	file := appendArray(make([]byte, prefixSize), &header)
	for _, array := range c.arrays() {
		file = appendArray(file, array)
	}
	if len(file) > MaxBytes {
		return nil, fmt.Errorf("the policy would be over the limit of %d GB; use fewer centres", MaxBytes>>30)
	}
	return seal(file), nil
}

// Decode reads and checks a file. It opens nothing that the problem mentions.
func Decode(file []byte, kinds Kinds) (*Contents, error) {
	body, err := unseal(file)
	if err != nil {
		return nil, err
	}
	c := &Contents{}
	if err := c.decode(body, kinds); err != nil {
		return nil, fmt.Errorf("the policy is corrupted: %w; learn it again", err)
	}
	return c, nil
}

func (c *Contents) decode(body []byte, kinds Kinds) error {
	var header []byte
	if err := takeArray(&body, &header); err != nil {
		return err
	}
	if err := c.decodeHeader(header, kinds); err != nil {
		return err
	}
	if err := c.Summary.Flaws.Check(c.Task.Spec); err != nil {
		return err
	}
	c.Task.Spec = c.Summary.Flaws.Behind(c.Task.Spec)
	for _, array := range c.arrays() {
		if err := takeArray(&body, array); err != nil {
			return err
		}
	}
	if len(body) > 0 {
		return errors.New("there are bytes after the last array")
	}
	if err := errors.Join(c.Task.Prepare(), c.Goal.Check(c.Task), c.checkSummary()); err != nil {
		return err
	}
	return c.Value.Prepare(c.Task, c.Goal)
}

func (c *Contents) checkSummary() error {
	spec, s := c.Task.Spec, &c.Summary
	notAState := func(x []float64) bool { return len(x) != len(spec.States) }
	if notAState(s.Model.Errors) || notAState(s.Goal.State) || slices.ContainsFunc(s.Model.States, notAState) ||
		s.Goal.Input != nil && len(s.Goal.Input) != len(spec.Inputs) ||
		!(s.Check.Duration > 0) || math.Round(s.Check.Duration/spec.Period) > problem.MaxRunPeriods {
		return errors.New("the summary does not match the problem")
	}
	return nil
}
