package problem

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"github.com/khjb/khjb/internal/base/suggest"
)

// maxValues stops YAML aliases from multiplying a small file.
const maxValues = 200_000

// codec is viper's YAML decoder for a problem. The stock one loses line numbers, and names as they were typed.
type codec struct {
	spec   *Spec
	values int
}

// Decoder makes the codec its own viper.DecoderRegistry.
func (c *codec) Decoder(string) (viper.Decoder, error) { return c, nil }

// Decode parses the text, and fills settings with the keys of a Spec.
func (c *codec) Decode(text []byte, settings map[string]any) error {
	// Text pasted from a page has no-break spaces, which YAML would take for part of a name.
	decoder := yaml.NewDecoder(strings.NewReader(strings.ReplaceAll(string(text), "\u00a0", " ")))
	var document, second yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return c.spec.Errorf("", "is empty; a problem has states, inputs, cost, period and system")
	} else if err != nil {
		return c.spec.Errorf("", "%w; indent with spaces, close every bracket, and put quotes round a formula that holds a colon", err)
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || second.Content[0].Tag != "!!null") {
		return c.spec.Errorf("", "goes on after ---; a file holds one problem")
	}
	top, err := c.conform(document.Content[0], reflect.TypeFor[Spec](), "")
	if err == nil {
		maps.Copy(settings, top.(map[string]any))
	}
	return err
}

// conform records each key's line, and returns the value with aliases expanded,
// empty keys dropped and every scalar as text, so that a joint called 007 stays 007.
func (c *codec) conform(node *yaml.Node, want reflect.Type, key string) (any, error) {
	if key != "" && !c.spec.Has(key) {
		c.spec.lines[key] = node.Line
	}
	c.values++
	if c.values > maxValues {
		return nil, c.spec.Errorf(key, "the file has over %d values", maxValues)
	}
	node = unalias(node)
	switch {
	case want == reflect.TypeFor[Interval]():
		if node.Kind != yaml.SequenceNode {
			return nil, c.spec.Errorf(key, "must be written [low, high]")
		}
		return c.list(node, reflect.TypeFor[float64](), key)
	case want.Kind() == reflect.Slice:
		if node.Kind != yaml.SequenceNode {
			return nil, c.spec.Errorf(key, "must be a list: put [ ] round it, or - before each entry")
		}
		return c.list(node, want.Elem(), key)
	case want.Kind() == reflect.Struct && want != reflect.TypeFor[Choice]():
		return c.section(node, fields(want), key)
	case node.Kind != yaml.ScalarNode:
		return nil, c.spec.Errorf(key, "must be a single value; put quotes round a formula that holds a colon or starts with a bracket")
	}
	return node.Value, nil
}

func (c *codec) list(node *yaml.Node, want reflect.Type, key string) (any, error) {
	list := []any{}
	for i, entry := range node.Content {
		entry, err := c.conform(entry, want, fmt.Sprintf("%s[%d]", key, i))
		if err != nil {
			return nil, err
		}
		list = append(list, entry)
	}
	return list, nil
}

func (c *codec) section(node *yaml.Node, known map[string]reflect.Type, key string) (any, error) {
	names := slices.Sorted(maps.Keys(known))
	if node.Kind != yaml.MappingNode {
		return nil, c.spec.Errorf(key, "must be key: value pairs, from %s", strings.Join(names, ", "))
	}
	var entries map[string]yaml.Node // Decoding applies << merges, and refuses repeated keys.
	if err := node.Decode(&entries); err != nil {
		return nil, c.spec.Errorf(key, "%s", strings.Join(strings.Fields(err.Error()), " "))
	}
	section := map[string]any{}
	for _, typed := range slices.Sorted(maps.Keys(entries)) {
		value, name := entries[typed], strings.ToLower(typed)
		inner := strings.TrimPrefix(key+"."+name, ".")
		repeated := c.spec.Has(inner)
		c.spec.lines[inner] = keyLine(node, typed)
		want, ok := known[name]
		switch {
		case !ok:
			return nil, c.spec.Errorf(inner, "unknown key; %s", suggest.Hint(name, names))
		case repeated:
			return nil, c.spec.Errorf(inner, "is given twice")
		case unalias(&value).Tag == "!!null":
			delete(c.spec.lines, inner)
			continue
		}
		conformed, err := c.conform(&value, want, inner)
		if err != nil {
			return nil, err
		}
		section[name] = conformed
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
