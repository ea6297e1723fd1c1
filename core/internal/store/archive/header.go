package archive

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

var errPartMissing = errors.New("a part is missing")

// object is a JSON object whose keys are chosen at run time, and keep their order.
type object []member

type member struct {
	key   string
	value any
}

func (o object) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for k, m := range o {
		value, err := json.Marshal(m.value)
		if err != nil {
			return nil, err
		}
		if k > 0 {
			text = append(text, ',')
		}
		text = fmt.Appendf(text, "%q:%s", m.key, value)
	}
	return append(text, '}'), nil
}

// members are an object's values, still as JSON.
type members map[string]json.RawMessage

// read fills in each value of an object, all of whose keys must be there.
func (all members) read(o object) error {
	for _, m := range o {
		text := all[m.key]
		if text == nil || string(text) == "null" {
			return errPartMissing
		}
		if err := json.Unmarshal(text, m.value); err != nil {
			return err
		}
	}
	return nil
}

// encodeHeader names the problem by its base name, so that its folder does not change the bytes.
func (c *Contents) encodeHeader() ([]byte, error) {
	task := c.Task
	model := object{{task.Model.Key(), task.Model}}
	if task.Uncertainty != nil {
		model = append(model, member{"doubt", task.Uncertainty})
	}
	return json.Marshal(object{
		{"problem_name", filepath.Base(task.Spec.Path)},
		{"problem", task.Spec.Text},
		{"summary", c.Summary},
		{"task", object{{"model", model}, {"scales", task.Scales}}},
		{"goal", c.Goal},
		{c.Summary.Solve.Solver, c.Value},
	})
}

func (c *Contents) decodeHeader(text []byte, kinds Kinds) (err error) {
	var header, task members
	var name, source string
	if err := json.Unmarshal(text, &header); err != nil {
		return err
	}
	err = header.read(object{
		{"problem_name", &name}, {"problem", &source}, {"summary", &c.Summary}, {"task", &task}, {"goal", &c.Goal},
	})
	if err != nil {
		return err
	}
	if c.Task, err = decodeTask(task, kinds); err != nil {
		return err
	}
	if c.Task.Spec, err = problem.ParseStored([]byte(source), name); err != nil {
		return err
	}
	for _, solver := range kinds.Solvers {
		if solver.Name == c.Summary.Solve.Solver {
			c.Value = solver.Empty()
			return header.read(object{{solver.Name, c.Value}})
		}
	}
	return errPartMissing
}

func decodeTask(stored members, kinds Kinds) (*plant.Task, error) {
	task := &plant.Task{}
	var model members
	if err := stored.read(object{{"model", &model}, {"scales", &task.Scales}}); err != nil {
		return nil, err
	}
	if field := model["doubt"]; field != nil {
		if err := json.Unmarshal(field, &task.Uncertainty); err != nil {
			return nil, err
		}
	}
	for _, empty := range kinds.Models {
		task.Model = empty()
		if key := task.Model.Key(); model[key] != nil {
			return task, model.read(object{{key, task.Model}})
		}
	}
	return nil, errPartMissing
}
