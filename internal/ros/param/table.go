package param

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/base/suggest"
	"github.com/khjb/khjb/internal/ros/msg"
)

// Table holds a node's parameters. One goroutine may use it.
type Table struct {
	declarations []*Declaration
	values       Values
}

// Change is a request to set one parameter.
type Change struct {
	Name  string
	Value any
}

// NewTable returns the parameters at their defaults.
func NewTable(declared ...Declared) *Table {
	t := &Table{values: Values{}}
	for _, each := range declared {
		d := each.declaration()
		t.declarations = append(t.declarations, d)
		if !d.isFamily() {
			t.values[d.name] = d.fallback
		}
	}
	return t
}

// Values returns the values in force.
func (t *Table) Values() Values { return t.values }

// Names lists the parameters that have a value.
func (t *Table) Names() []string { return slices.Sorted(maps.Keys(t.values)) }

func (t *Table) find(name string) *Declaration {
	for _, d := range t.declarations {
		if _, isMember := d.member(name); isMember || d.name == name {
			return d
		}
	}
	return nil
}

// hint names the parameter that was probably meant, and says whether it is a near miss.
func (t *Table) hint(name string) (hint string, near bool) {
	joint := "JOINT"
	if parts := strings.Split(name, "."); len(parts) == 3 {
		joint = parts[1]
	}
	var known []string
	for _, d := range t.declarations {
		known = append(known, strings.Replace(d.name, "*", joint, 1))
	}
	hint = suggest.Hint(name, known)
	return hint, strings.HasSuffix(hint, "?")
}

// Start applies those of the overrides that are for a node, later ones over earlier ones.
//
// ROS ignores names that a node does not know, since nodes share parameter
// files. So they are only warned of, unless one is meant for this node and is
// nearly the name of a parameter: a misspelt limit must not go unapplied.
func (t *Table) Start(node string, overrides []Override) (warnings []string, err error) {
	values := maps.Clone(t.values)
	for _, o := range overrides {
		if !o.isFor(node) {
			continue
		}
		if d := t.find(o.Name); d != nil {
			if values[o.Name], err = d.accept(o.Name, o.Value); err != nil {
				return nil, fmt.Errorf("%s: %w", o.place(), err)
			}
			continue
		}
		hint, near := t.hint(o.Name)
		complaint := fmt.Errorf("%s: %s has no parameter %q; %s", o.place(), node, o.Name, hint)
		if near && !o.isShared() {
			return nil, complaint
		}
		warnings = append(warnings, complaint.Error())
	}
	t.values = values
	return append(warnings, unmatched(node, overrides)...), nil
}

// Set makes all of the changes or none. They stand only if adopt takes the values that result.
func (t *Table) Set(changes []Change, adopt func(Values) error) error {
	values := maps.Clone(t.values)
	for _, change := range changes {
		d := t.find(change.Name)
		if d == nil {
			hint, _ := t.hint(change.Name)
			return fmt.Errorf("there is no parameter %q; %s", change.Name, hint)
		}
		value, err := d.accept(change.Name, change.Value)
		if err != nil {
			return err
		}
		if old := values[change.Name]; d.readOnly && !reflect.DeepEqual(value, old) {
			return fmt.Errorf("%s cannot change from %s to %s while the node runs; set it at the start",
				change.Name, Format(old), Format(value))
		}
		values[change.Name] = value
	}
	if err := adopt(values); err != nil {
		return err
	}
	t.values = values
	return nil
}

// Describe returns a parameter's descriptor. That of an unknown one has no type.
func (t *Table) Describe(name string) msg.ParameterDescriptor {
	if d := t.find(name); d != nil {
		return d.describe(name)
	}
	return msg.ParameterDescriptor{Name: name}
}

// List answers list_parameters: the names under any of the prefixes, at most
// depth levels down, and the groups that they are in. Zero sets no limit.
func (t *Table) List(prefixes []string, depth uint64) (names, groups []string) {
	shallow := func(rest string) bool { return depth == 0 || uint64(strings.Count(rest, ".")) < depth }
	for _, name := range t.Names() {
		under := func(prefix string) bool {
			rest, ok := strings.CutPrefix(name, prefix+".")
			return name == prefix || ok && shallow(rest)
		}
		if len(prefixes) == 0 && shallow(name) || slices.ContainsFunc(prefixes, under) {
			names = append(names, name)
			if dot := strings.LastIndex(name, "."); dot >= 0 && !slices.Contains(groups, name[:dot]) {
				groups = append(groups, name[:dot])
			}
		}
	}
	return names, groups
}

// Help describes every parameter, for a terminal.
func (t *Table) Help() string {
	var help strings.Builder
	for _, d := range t.declarations {
		fmt.Fprintf(&help, "  %s (%s; default %s)\n      %s\n",
			strings.Replace(d.name, "*", "JOINT", 1), d.allowed(), Format(d.fallback), d.description)
	}
	return help.String()
}
