// Package archive is the policy file's format: docs/policy-file.md.
package archive

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/khjb/khjb/core/internal/control"
	"github.com/khjb/khjb/core/internal/dense"
	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/small"
	"github.com/khjb/khjb/core/internal/spline"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Contents is all that a policy holds. It has either a Law or a Dense solution.
type Contents struct {
	Summary summary.Summary `json:"summary"`
	Task    *plant.Task     `json:"task"`
	Goal    *goal.Goal      `json:"goal"`
	Law     *control.Law    `json:"lattice,omitempty"`
	Dense   *dense.Solution `json:"dense,omitempty"`
}

type header struct {
	Name    string `json:"problem_name"`
	Problem string `json:"problem"`
	*Contents
}

// tables lists the model's arrays in the order of the file.
func (c *Contents) tables() (arrays []*[]float64) {
	for _, field := range []*spline.Field{&c.Task.Model.Dynamics, c.Task.Model.Doubt} {
		for i := 0; field != nil && i < len(field.Tables); i++ {
			arrays = append(arrays, &field.Tables[i].Nodes)
		}
	}
	return arrays
}

// Encode returns the file. It names the problem by its base name, so that its folder does not change the bytes.
func (c *Contents) Encode() ([]byte, error) {
	text, err := json.Marshal(header{filepath.Base(c.Task.Spec.Path), c.Task.Spec.Text, c})
	if err != nil {
		return nil, fmt.Errorf("the policy holds a number that is not finite; check the sizes of the cost and the ranges: %w", err)
	}
	file := appendArray(make([]byte, prefixSize), text)
	for _, nodes := range c.tables() {
		file = appendArray(file, *nodes)
	}
	if c.Law != nil {
		file = appendArray(file, c.Law.Value.Data)
	}
	if len(file) > MaxBytes {
		return nil, fmt.Errorf("the policy would be over the limit of %d GB; use fewer centres", MaxBytes>>30)
	}
	return seal(file), nil
}

// Decode reads and checks a file. It opens nothing that the problem mentions.
func Decode(file []byte) (*Contents, error) {
	body, err := unseal(file)
	if err != nil {
		return nil, err
	}
	c := &Contents{}
	if err := c.decode(body); err != nil {
		return nil, fmt.Errorf("the policy is corrupted: %w; learn it again", err)
	}
	return c, nil
}

func (c *Contents) decode(body []byte) error {
	text, err := takeArray[byte](&body)
	if err != nil {
		return err
	}
	h := header{Contents: c}
	if err := json.Unmarshal(text, &h); err != nil {
		return err
	}
	if c.Task == nil || c.Task.Model == nil || c.Goal == nil || (c.Law == nil) == (c.Dense == nil) ||
		c.Law != nil && c.Law.Value == nil {
		return errors.New("a part is missing")
	}
	if c.Task.Spec, err = problem.Parse([]byte(h.Problem), h.Name); err != nil {
		return err
	}
	for _, nodes := range c.tables() {
		if *nodes, err = takeArray[float64](&body); err != nil {
			return err
		} else if !small.Finite(*nodes) {
			return errors.New("the model is not finite")
		}
	}
	if c.Law != nil {
		if c.Law.Value.Data, err = takeArray[float32](&body); err != nil {
			return err
		} else if !small.Finite(c.Law.Value.Data) {
			return errors.New("the value function is not finite")
		}
	}
	if len(body) > 0 {
		return errors.New("there are bytes after the last array")
	}
	return c.prepare()
}

func (c *Contents) prepare() error {
	spec, s := c.Task.Spec, &c.Summary
	n, m := len(spec.States), len(spec.Inputs)
	if err := errors.Join(c.Task.Model.Prepare(spec), c.Task.Check(), c.Goal.Check(c.Task)); err != nil {
		return err
	}
	misfit := len(s.Model.Errors) != n || len(s.Goal.State) != n || s.Goal.Input != nil && len(s.Goal.Input) != m ||
		!(s.Check.Duration > 0) || math.Round(s.Check.Duration/spec.Period) > problem.MaxRunPeriods
	for _, x := range s.Model.States {
		misfit = misfit || len(x) != n
	}
	if misfit {
		return errors.New("the summary does not match the problem")
	}
	if c.Dense != nil {
		return c.Dense.Check(n, m)
	}
	c.Law.Task, c.Law.Goal = c.Task, c.Goal
	return c.Law.Prepare()
}

type element interface{ byte | float32 | float64 }

func appendArray[T element](file []byte, values []T) []byte {
	// It takes every element type.
	file, _ = binary.Append(binary.LittleEndian.AppendUint64(file, uint64(len(values))), binary.LittleEndian, values)
	return file
}

func takeArray[T element](body *[]byte) ([]T, error) {
	if len(*body) < 8 || binary.LittleEndian.Uint64(*body) > uint64((len(*body)-8)/binary.Size(T(0))) {
		return nil, errors.New("an array runs past the end")
	}
	values := make([]T, binary.LittleEndian.Uint64(*body))
	used, err := binary.Decode((*body)[8:], binary.LittleEndian, values)
	*body = (*body)[8+used:]
	return values, err
}
