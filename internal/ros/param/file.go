package param

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/khjb/khjb/internal/base/textfile"
)

const (
	maxFileBytes = 1 << 20
	maxEntries   = 100_000 // bounds what aliases can expand to
	marker       = "ros__parameters"
)

// fromFile reads a ROS parameter file.
func fromFile(path string) ([]Override, error) {
	text, err := readText(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the parameter file %s: %w", path, err)
	}
	r := fileReader{path: path}
	// Text pasted from a page has no-break spaces, which YAML would take for part of a name.
	decoder := yaml.NewDecoder(strings.NewReader(strings.ReplaceAll(text, "\u00a0", " ")))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w; indent with spaces, and close every bracket and quote", path, err)
		}
		if err := r.sections(document.Content[0], ""); err != nil {
			return nil, err
		}
	}
	if r.entries == 0 {
		return nil, fmt.Errorf("%s is empty; a parameter file has a node's name, then %s, then the values", path, marker)
	}
	return r.overrides, nil
}

func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", errors.Unwrap(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return "", err
	}
	if len(data) > maxFileBytes {
		return "", fmt.Errorf("it is over the limit of %d MB", maxFileBytes>>20)
	}
	return textfile.Decode(data)
}

type fileReader struct {
	path      string
	entries   int
	overrides []Override
}

// sections descends through namespaces and a node's name.
func (r *fileReader) sections(node *yaml.Node, section string) error {
	if node.Kind != yaml.MappingNode && node.Tag != "!!null" {
		return fmt.Errorf("%s:%d: this value is not under %s (with two underscores), which goes below a node's name or /**",
			r.path, node.Line, marker)
	}
	return r.each(node, func(key, value *yaml.Node) error {
		if key.Value != marker {
			return r.sections(value, section+"/"+strings.Trim(key.Value, "/"))
		}
		if section == "" || value.Kind != yaml.MappingNode && value.Tag != "!!null" {
			return fmt.Errorf("%s:%d: %s needs a node's name or /** above it, and NAME: VALUE lines below it", r.path, key.Line, marker)
		}
		return r.parameters(value, section, "")
	})
}

// parameters joins the names of nested groups with dots.
func (r *fileReader) parameters(node *yaml.Node, section, group string) error {
	seen := map[string]bool{}
	for i := 0; i < len(node.Content); i += 2 {
		key := node.Content[i]
		if seen[key.Value] && node.Content[i+1].Kind != yaml.MappingNode {
			return fmt.Errorf("%s:%d: %s is given twice; keep one", r.path, key.Line, group+key.Value)
		}
		seen[key.Value] = true
	}
	return r.each(node, func(key, value *yaml.Node) error {
		name := group + key.Value
		if value.Kind == yaml.MappingNode {
			return r.parameters(value, section, name+".")
		}
		words, err := valueOf(value)
		if err != nil {
			return fmt.Errorf("%s:%d: %s: %w", r.path, key.Line, name, err)
		}
		r.overrides = append(r.overrides, Override{Change{name, words}, section, r.path, key.Line, ""})
		return nil
	})
}

// each visits the entries of a mapping. Those merged in with << come first, so that its own override them.
func (r *fileReader) each(mapping *yaml.Node, visit func(key, value *yaml.Node) error) error {
	for _, merged := range []bool{true, false} {
		for i := 0; i+1 < len(mapping.Content); i += 2 {
			key, value := mapping.Content[i], resolved(mapping.Content[i+1])
			if merged != (key.Tag == "!!merge") {
				continue
			}
			var err error
			switch r.entries++; {
			case r.entries > maxEntries || holds(value, mapping):
				err = fmt.Errorf("%s:%d: an alias repeats without end, or beyond %d entries", r.path, key.Line, maxEntries)
			case merged && value.Kind != yaml.MappingNode:
				err = fmt.Errorf("%s:%d: << takes one alias of a mapping", r.path, key.Line)
			case merged:
				err = r.each(value, visit)
			default:
				err = visit(key, value)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// holds reports whether inner is written inside outer, or is it.
func holds(outer, inner *yaml.Node) bool {
	for _, child := range outer.Content {
		if holds(child, inner) {
			return true
		}
	}
	return outer == inner
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// valueOf returns a Word, or a list of them.
func valueOf(node *yaml.Node) (any, error) {
	if node.Kind == yaml.ScalarNode {
		return Word(node.Value), nil
	}
	words := []Word{}
	for _, item := range node.Content {
		item = resolved(item)
		if item.Kind != yaml.ScalarNode {
			return nil, errors.New("a list may hold only plain values")
		}
		words = append(words, Word(item.Value))
	}
	return words, nil
}
