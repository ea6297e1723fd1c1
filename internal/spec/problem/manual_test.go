package problem

import (
	"fmt"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/khjb/khjb/internal/testing/testfiles"
)

// manualDefaults maps each key in the manual's tables to its default.
func manualDefaults(t *testing.T) map[string]string {
	page, err := os.ReadFile(testfiles.Repo("docs/problem-file.md"))
	if err != nil {
		t.Fatal(err)
	}
	defaults := map[string]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `(.*?)` \\| (.*?) \\|").FindAllStringSubmatch(string(page), -1) {
		for key := range strings.SplitSeq(row[1], "`, `") {
			defaults[key] = row[2]
		}
	}
	return defaults
}

func allKeys(section reflect.Type, prefix string) (keys []string) {
	for name, kind := range fields(section) {
		if name != "system" && name != "solver" && name != "run" {
			keys = append(keys, prefix+name)
		}
		if kind.Kind() == reflect.Slice {
			kind = kind.Elem()
		}
		if kind.Kind() == reflect.Struct {
			keys = append(keys, allKeys(kind, prefix+name+".")...)
		}
	}
	return keys
}

func TestTheManualListsEveryKey(t *testing.T) {
	keys := slices.Sorted(slices.Values(allKeys(reflect.TypeFor[Spec](), "")))
	if diff := cmp.Diff(keys, slices.Sorted(maps.Keys(manualDefaults(t)))); diff != "" {
		t.Errorf("the code's keys (-) and the manual's (+) differ:\n%s", diff)
	}
}

func TestWritingTheManualsDefaultChangesNothing(t *testing.T) {
	settings := func(section, entry string) string {
		with := map[string]string{section: ", " + entry}
		s, err := Parse(fmt.Appendf(nil, "{states: [{name: x, range: [-1, 1]%s}], inputs: [{name: u, weight: 1%s}], system: {logs: [a.csv]%s}, solver: {samples: 99%s}, cost: x, period: 1%s}",
			with["states"], with["inputs"], with["system"], with["solver"], with[""]), "p.yaml")
		if err != nil {
			t.Fatal(err)
		}
		return fmt.Sprint(s.States, s.Inputs, s.System, s.Solver, s.Discount, s.Noise)
	}
	for key, value := range manualDefaults(t) {
		if literal, ok := strings.CutPrefix(value, "`"); ok {
			dot := strings.LastIndex(key, ".")
			if got := settings(key[:max(0, dot)],
				key[dot+1:]+": "+strings.TrimSuffix(literal, "`")); got != settings("none", "") {
				t.Errorf("%s does not default to %s", key, value)
			}
		}
	}
}
