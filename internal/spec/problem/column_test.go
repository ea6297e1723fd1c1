package problem

import (
	"fmt"
	"strings"
	"testing"
)

func TestBadColumnKeysAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"unit: furlong", "logs: [a.csv]", "states[0].unit: is \"furlong\""},
		{"scale: 0", "logs: [a.csv]", "states[0].scale: is 0"},
		{"unit: mm", "equations: [-x]", "this system has no logs"},
		{"column: q", "logs: [a.csv], time: {unit: deg}", "system.time.unit"},
		{"column: q", "logs: [a.csv], time: {scale: -1}", "system.time.scale"},
		{"column: q", "logs: [a.csv], time: {offset: 1}", "has no effect"},
	} {
		text := fmt.Sprintf("{states: [{name: x, range: [-1, 1], %s}], cost: x^2, period: 0.1, system: {%s}}", c[0], c[1])
		if _, err := Parse([]byte(text), "test.yaml"); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: got %v, want %q", text, err, c[2])
		}
	}
}
