package param

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
)

var offsets = Declare("calibration.*.offset", 0.0, "")

func newTable() *Table {
	return NewTable(offsets, Declare("joints", []string{}, ""),
		Declare("limit", []float64{1}, "").Within(0, math.Inf(1)),
		Declare("path", "", ""), Declare("fixed", false, "").ReadOnly(), Declare("count", int64(0), ""))
}

// start gives a table a file, and then more arguments.
func start(t *testing.T, file string, more ...string) (Values, []string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.yaml")
	if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}
	overrides, _, err := FromArguments(append([]string{"--ros-args", "--params-file", path}, more...))
	if err != nil {
		return nil, nil, err
	}
	table := newTable()
	warnings, err := table.Start("/lab/arm/node", overrides)
	return table.Values(), warnings, err
}

func TestValuesTakeTheirParametersTypes(t *testing.T) {
	const file = `
/lab:
  arm/node:
    ros__parameters:
      <<: {count: 1, fixed: yes}
      count: 2.0
      joints: !!python/tuple [x, y, on, 007]
      limit: [1, 2.5, .inf, 1e-3]
      path: overridden
      calibration: {n: {offset: -pi/2}, a.b: {offset: 50}}
`
	want := Values{
		"joints": []string{"x", "y", "on", "007"}, "limit": []float64{1, 2.5, math.Inf(1), 1e-3}, "path": "a #1: b.yaml",
		"fixed": true, "count": int64(2), "calibration.n.offset": -math.Pi / 2, "calibration.a.b.offset": 50.0,
	}
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(file)
	for _, text := range []string{file, "\ufeff" + strings.ReplaceAll(file, "\n", "\r\n"), utf16} {
		values, warnings, err := start(t, text, "-p", "path:=a #1: b.yaml", "-p", "other:count:=9")
		if diff := cmp.Diff(want, values); err != nil || diff != "" || warnings != nil {
			t.Fatal(err, warnings, diff)
		}
		if diff := cmp.Diff(map[string]float64{"n": -math.Pi / 2, "a.b": 50}, offsets.Members(values)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestSections(t *testing.T) {
	for section, matches := range map[string]bool{
		"/**": true, "/*": true, "/**/node": true, "/lab/*/node": true, "/lab/**": true, "lab/arm/node": true,
		"node": false, "/*/node": false, "/**/ode": false, "/lab/arm": false,
	} {
		values, warnings, err := start(t, section+": {ros__parameters: {count: 3}}")
		if err != nil || (values["count"] == int64(3)) != matches || (len(warnings) == 0) != matches {
			t.Errorf("%s: count is %v, with %q and %v", section, values["count"], warnings, err)
		}
	}
}

func TestBadFilesAreExplained(t *testing.T) {
	for file, want := range map[string]string{
		"":                                      "is empty",
		"/**:\n  ros_parameters:\n    count: 1": "p.yaml:3: this value is not under ros__parameters",
		"ros__parameters: {count: 1}":           "needs a node's name",
		"/**:\n  ros__parameters:\n    count: 1.5":              "p.yaml:3: count is 1.5; it must be a whole number",
		"/**: {ros__parameters: {limit: [1, -1]}}":              "limit is [1, -1]; it must be one or more numbers from 0",
		"/**: {ros__parameters: {limit: [[1]]}}":                "only plain values",
		"/**:\n  ros__parameters:\n    limit: 1,5":              "limit is 1,5",
		"/**:\n  ros__parameters:\n    limit:":                  "limit is empty",
		"/**:\n  ros__parameters:\n    limit: 1\n    limit: 2":  "p.yaml:4: limit is given twice",
		"/**: {ros__parameters: &a {a: *a}}":                    "repeats without end",
		"/**/node: {ros__parameters: {limt: 1}}":                `did you mean "limit"`,
		"/**/node: {ros__parameters: {calibration.x.ofset: 1}}": `did you mean "calibration.x.offset"`,
		strings.Repeat("#", maxFileBytes+1):                     "over the limit",
	} {
		if _, _, err := start(t, file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", file, err, want)
		}
	}
}

func TestAnotherNodesParameterIsOnlyWarnedOf(t *testing.T) {
	if _, warnings, err := start(t, "/**: {ros__parameters: {limits: 1}}"); err != nil || len(warnings) != 1 {
		t.Error(warnings, err)
	}
}

func TestSetIsAllOrNothing(t *testing.T) {
	table := newTable()
	before, agree := table.Values(), func(Values) error { return nil }
	for _, err := range []error{
		table.Set([]Change{{"count", int64(1)}, {"fixed", true}}, agree),
		table.Set([]Change{{"count", int64(1)}, {"joints", []bool{true}}}, agree),
		table.Set([]Change{{"count", int64(1)}}, func(Values) error { return errors.New("no") }),
	} {
		if err == nil || !cmp.Equal(before, table.Values()) {
			t.Errorf("%v, leaving %v", err, table.Values())
		}
	}
	if err := table.Set([]Change{{"fixed", false}, {"calibration.x.offset", int64(50)}}, agree); err != nil {
		t.Fatal(err)
	}
	names, groups := table.List([]string{"calibration"}, 0)
	if diff := cmp.Diff([]string{"calibration.x.offset", "calibration.x"}, append(names, groups...)); diff != "" {
		t.Error(diff)
	}
	if names, _ := table.List(nil, 1); len(names) != 5 {
		t.Errorf("the top level has %v", names)
	}
}
