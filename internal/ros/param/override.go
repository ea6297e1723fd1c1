package param

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Override is a value from the command line or from a parameter file.
type Override struct {
	Change
	section string // the nodes that it is for, with wildcards
	file    string // empty on the command line
	line    int
	origin  string // of one that is for whoever reads it
}

func (o Override) place() string {
	if o.file == "" {
		return cmp.Or(o.origin, "the command line")
	}
	return fmt.Sprintf("%s:%d", o.file, o.line)
}

func (o Override) isShared() bool { return o.file != "" && strings.HasSuffix(o.section, "*") }

// isFor matches a node's full name. In a section's name, * stands for one level and ** for any number.
func (o Override) isFor(node string) bool {
	section := o.section
	if section == "/*" { // Users write it for "every node", and rclcpp would miss those in a namespace.
		section = "/**"
	}
	pattern := strings.NewReplacer(`/\*\*`, `(/\w+)*`, `/\*`, `/\w+`).Replace(regexp.QuoteMeta(section))
	matched, _ := regexp.MatchString("^"+pattern+"$", node)
	return matched || o.origin != ""
}

// unmatched warns of each file that has nothing for the node.
func unmatched(node string, overrides []Override) (warnings []string) {
	var files []string
	sections := map[string][]string{}
	for _, o := range overrides {
		if o.file != "" && !slices.Contains(files, o.file) {
			files = append(files, o.file)
		}
		if !slices.Contains(sections[o.file], o.section) {
			sections[o.file] = append(sections[o.file], o.section)
		}
	}
	for _, file := range files {
		if !slices.ContainsFunc(overrides, func(o Override) bool { return o.file == file && o.isFor(node) }) {
			warnings = append(warnings, fmt.Sprintf("%s: no section matches %s, so none of it applies; it has %s; /** matches every node",
				file, node, strings.Join(sections[file], ", ")))
		}
	}
	return warnings
}

// FromArguments takes -p and --params-file out of a command line, and leaves the rest for rcl.
//
// rcl's own reader guesses each value's type from its spelling: it turns a
// joint named y into true, and refuses [x, y] and [1, 2.5] as mixed lists.
func FromArguments(args []string) (overrides []Override, rest []string, err error) {
	forROS := false
	for i := 0; i < len(args); i++ {
		var read func(string) ([]Override, error)
		switch arg := args[i]; {
		case arg == "--ros-args" || arg == "--":
			forROS = arg == "--ros-args"
		case !forROS:
			return nil, nil, fmt.Errorf("unexpected argument %q; set parameters with --ros-args -p NAME:=VALUE, and list them with --help", arg)
		case arg == "-p" || arg == "--param":
			read = fromRule
		case arg == "--params-file":
			read = fromFile
		}
		if read == nil {
			rest = append(rest, args[i])
			continue
		}
		i++
		if i == len(args) {
			return nil, nil, fmt.Errorf("%s needs a value after it", args[i-1])
		}
		more, err := read(args[i])
		if err != nil {
			return nil, nil, err
		}
		overrides = append(overrides, more...)
	}
	return overrides, rest, nil
}

// fromRule reads [NODE:]NAME:=VALUE.
func fromRule(rule string) ([]Override, error) {
	name, text, ok := strings.Cut(rule, ":=")
	if !ok {
		return nil, fmt.Errorf("-p %s: write NAME:=VALUE", rule)
	}
	section := "/**"
	if node, after, ok := strings.Cut(name, ":"); ok {
		section, name = "/**/"+strings.TrimPrefix(node, "/"), after
	}
	value, err := Parse(text)
	if err != nil {
		return nil, fmt.Errorf("-p %s: %w", rule, err)
	}
	return []Override{{Change: Change{name, value}, section: section}}, nil
}

// Parse reads a value as it is typed after :=.
func Parse(text string) (any, error) {
	if strings.IndexAny(text, `["'`) != 0 {
		return Word(text), nil // A path may hold # or a colon, which YAML would cut it at.
	}
	var document yaml.Node
	err := yaml.Unmarshal([]byte(text), &document)
	if err != nil {
		return nil, err
	}
	return valueOf(document.Content[0])
}

// Overrides makes changes the starting values of a program that is no node. Errors name their origin.
func Overrides(origin string, changes []Change) (overrides []Override) {
	for _, change := range changes {
		overrides = append(overrides, Override{Change: change, origin: origin})
	}
	return overrides
}
