package unit

import (
	"math"
	"testing"
)

func TestUnitsAreReadAsPeopleSpellThem(t *testing.T) {
	for text, want := range map[string]Unit{
		"Milliseconds": {1e-3, true}, "µs": {1e-6, true}, "N·m": {1, false}, "mNm": {1e-3, false},
		"°/s": {math.Pi / 180, false}, "degrees per second": {math.Pi / 180, false}, "deg s^-1": {math.Pi / 180, false},
		"rev/min": {math.Pi / 30, false}, "RPM": {math.Pi / 30, false}, "km/h": {1 / 3.6, false},
		"": {}, "furlong": {}, "deg/mm": {}, "s/s": {},
	} {
		got, ok := Parse(text)
		if ok != (want.Factor != 0) || got.Time != want.Time || math.Abs(got.Factor-want.Factor) > 1e-15 {
			t.Errorf("%q: got %v, %v; want %v", text, got, ok, want)
		}
	}
}
