package problem

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/khjb/khjb/internal/base/suggest"
)

// maxValues stops YAML aliases from multiplying a small file.
const maxValues = 200_000

// schemaWalk compares a YAML tree with the type that it must fill.
type schemaWalk struct {
	spec   *Spec
	values int
}

// conform records each key's line, and returns the tree with aliases expanded,
// empty keys dropped and every scalar as text, so that a joint called 007 stays 007.
func (w *schemaWalk) conform(node *yaml.Node, want reflect.Type, key string) (*yaml.Node, error) {
	if key != "" && !w.spec.Has(key) {
		w.spec.lines[key] = node.Line
	}
	w.values++
	if w.values > maxValues {
		return nil, w.spec.Errorf(key, "the file has over %d values", maxValues)
	}
	node = unalias(node)
	switch {
	case want == reflect.TypeFor[Interval]():
		if node.Kind != yaml.SequenceNode {
			return nil, w.spec.Errorf(key, "must be written [low, high]")
		}
		return w.list(node, reflect.TypeFor[float64](), key)
	case want.Kind() == reflect.Slice:
		if node.Kind != yaml.SequenceNode {
			return nil, w.spec.Errorf(key, "must be a list: put [ ] round it, or - before each entry")
		}
		return w.list(node, want.Elem(), key)
	case want.Kind() == reflect.Struct && want != reflect.TypeFor[Choice]():
		return w.section(node, fields(want), key)
	case node.Kind != yaml.ScalarNode:
		return nil, w.spec.Errorf(key, "must be a single value; put quotes round a formula that holds a colon or starts with a bracket")
	}
	return text(node.Value), nil
}

func (w *schemaWalk) list(node *yaml.Node, want reflect.Type, key string) (*yaml.Node, error) {
	list := &yaml.Node{Kind: yaml.SequenceNode}
	for i, entry := range node.Content {
		entry, err := w.conform(entry, want, fmt.Sprintf("%s[%d]", key, i))
		if err != nil {
			return nil, err
		}
		list.Content = append(list.Content, entry)
	}
	return list, nil
}

func (w *schemaWalk) section(node *yaml.Node, known map[string]reflect.Type, key string) (*yaml.Node, error) {
	names := slices.Sorted(maps.Keys(known))
	if node.Kind != yaml.MappingNode {
		return nil, w.spec.Errorf(key, "must be key: value pairs, from %s", strings.Join(names, ", "))
	}
	var entries map[string]yaml.Node // Decoding applies << merges, and refuses repeated keys.
	if err := node.Decode(&entries); err != nil {
		return nil, w.spec.Errorf(key, "%s", strings.Join(strings.Fields(err.Error()), " "))
	}
	section := &yaml.Node{Kind: yaml.MappingNode}
	for _, typed := range slices.Sorted(maps.Keys(entries)) {
		value, name := entries[typed], strings.ToLower(typed)
		inner := strings.TrimPrefix(key+"."+name, ".")
		repeated := w.spec.Has(inner)
		w.spec.lines[inner] = keyLine(node, typed)
		want, ok := known[name]
		switch {
		case !ok:
			return nil, w.spec.Errorf(inner, "unknown key; %s", suggest.Hint(name, names))
		case repeated:
			return nil, w.spec.Errorf(inner, "is given twice")
		case unalias(&value).Tag == "!!null":
			delete(w.spec.lines, inner)
			continue
		}
		conformed, err := w.conform(&value, want, inner)
		if err != nil {
			return nil, err
		}
		section.Content = append(section.Content, text(name), conformed)
	}
	return section, nil
}

func keyLine(section *yaml.Node, name string) int {
	for i := 0; i < len(section.Content); i += 2 {
		if section.Content[i].Value == name {
			return section.Content[i].Line
		}
	}
	return section.Line
}

func unalias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func text(value string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Style: yaml.DoubleQuotedStyle, Value: value}
}

// fields maps the keys of a section to their types.
func fields(section reflect.Type) map[string]reflect.Type {
	known := map[string]reflect.Type{}
	for field := range section.Fields() {
		switch tag := field.Tag.Get("mapstructure"); tag {
		case "", "-":
		case ",squash":
			maps.Copy(known, fields(field.Type))
		default:
			known[tag] = field.Type
		}
	}
	return known
}
