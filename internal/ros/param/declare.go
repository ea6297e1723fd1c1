// Package param declares a node's parameters, checks their values, and reads
// them from the command line and from parameter files.
package param

import (
	"fmt"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/ros/msg"
)

// Kind is the types that a parameter can have.
type Kind interface {
	bool | int64 | float64 | string | []float64 | []string
}

// Declaration is all that is known of a parameter. A * in its name makes it
// a family, with one member for each joint.
type Declaration struct {
	name, description string
	fallback          any
	readOnly          bool
	bounds            *[2]float64
	choices           []any
}

// Typed is a declaration that reads its own value.
type Typed[T Kind] struct{ *Declaration }

// Declare gives a parameter's name, default and meaning.
func Declare[T Kind](name string, fallback T, description string) Typed[T] {
	return Typed[T]{&Declaration{name: name, description: description, fallback: fallback}}
}

// ReadOnly lets the parameter be set only when the node starts.
func (t Typed[T]) ReadOnly() Typed[T] {
	fixed := *t.Declaration
	fixed.readOnly = true
	return Typed[T]{&fixed}
}

// Within bounds a number, or each of a list.
func (t Typed[T]) Within(low, high float64) Typed[T] {
	t.bounds = &[2]float64{low, high}
	return t
}

// OneOf lists the values allowed.
func (t Typed[T]) OneOf(choices ...T) Typed[T] {
	for _, choice := range choices {
		t.choices = append(t.choices, choice)
	}
	return t
}

// Name returns the parameter's name.
func (t Typed[T]) Name() string { return t.name }

// Values maps the names of a node's parameters to their values. It is never changed.
type Values map[string]any

// In returns the parameter's value.
func (t Typed[T]) In(values Values) T { return values[t.name].(T) }

// Members returns the values of a family, by joint.
func (t Typed[T]) Members(values Values) map[string]T {
	members := map[string]T{}
	for name, value := range values {
		if joint, ok := t.member(name); ok {
			members[joint] = value.(T)
		}
	}
	return members
}

// Declared is a Typed of any kind.
type Declared interface {
	// Summary returns the parameter's name, default and meaning.
	Summary() (name string, fallback any, description string)
	declaration() *Declaration
}

func (d *Declaration) Summary() (string, any, string) { return d.name, d.fallback, d.description }

func (d *Declaration) declaration() *Declaration { return d }

func (d *Declaration) isFamily() bool { return strings.Contains(d.name, "*") }

// member returns what stands in a name where the family has its *.
func (d *Declaration) member(name string) (string, bool) {
	prefix, suffix, isFamily := strings.Cut(d.name, "*")
	name, starts := strings.CutPrefix(name, prefix)
	name, ends := strings.CutSuffix(name, suffix)
	return name, isFamily && starts && ends && name != ""
}

// allowed says which values the parameter takes.
func (d *Declaration) allowed() string {
	if d.choices != nil {
		return "one of " + strings.Trim(Format(d.choices), "[]")
	}
	var kind string
	switch d.fallback.(type) {
	case bool:
		kind = "true or false"
	case int64:
		kind = "a whole number"
	case float64:
		kind = "a number"
	case string:
		kind = "text"
	case []float64:
		kind = "one or more numbers"
	case []string:
		kind = "a list of names"
	}
	if d.bounds != nil {
		kind += fmt.Sprintf(" from %g to %g", d.bounds[0], d.bounds[1])
	}
	return kind
}

// accept returns a value as the parameter's own type, if it is allowed.
func (d *Declaration) accept(name string, found any) (any, error) {
	value, ok := d.convert(found)
	if !ok || d.choices != nil && !slices.Contains(d.choices, value) {
		return nil, fmt.Errorf("%s is %s; it must be %s", name, Format(found), d.allowed())
	}
	return value, nil
}

func (d *Declaration) describe(name string) msg.ParameterDescriptor {
	descriptor := msg.ParameterDescriptor{
		Name: name, Type: msg.ValueOf(d.fallback).Type, Description: d.description, ReadOnly: d.readOnly,
	}
	switch {
	case d.bounds != nil && descriptor.Type == msg.Integer:
		descriptor.IntegerRange = []msg.Range[int64]{{FromValue: int64(d.bounds[0]), ToValue: int64(d.bounds[1])}}
	case d.bounds != nil:
		descriptor.FloatingPointRange = []msg.Range[float64]{{FromValue: d.bounds[0], ToValue: d.bounds[1]}}
	case d.choices != nil:
		descriptor.AdditionalConstraints = d.allowed()
	}
	return descriptor
}
