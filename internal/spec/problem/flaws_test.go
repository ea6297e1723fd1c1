package problem

import (
	"fmt"
	"strings"
	"testing"
)

func parseFlawed(state, input string) (*Spec, error) {
	const text = "{states: [{name: x, range: [-1, 1], %s}], inputs: [{name: u, weight: 1, limits: [-2, 2], %s}], " +
		"cost: x^2, period: 0.01}"
	return Parse(fmt.Appendf(nil, text, state, input), "p.yaml")
}

func TestFlawsAreRead(t *testing.T) {
	s, err := parseFlawed("resolution: 1/512, lag: 0.02", "delay: 0.03, dead_band: 0.5")
	if err != nil {
		t.Fatal(err)
	}
	if s.States[0].Sensor != (Sensor{1. / 512, 0.02, 0, true}) || s.Inputs[0].Actuator != (Actuator{0.03, 0, 0.5}) {
		t.Errorf("read %+v and %+v", s.States[0].Sensor, s.Inputs[0].Actuator)
	}
}

func TestImpossibleFlawsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"measured: false", "", "at least one sensor"},
		{"resolution: 2048", "", "one count"},
		{"lag: -1", "", "zero or more"},
		{"", "delay: 30", "30 ms is 0.03"},
		{"", "dead_band: 20", "no command"},
	} {
		if _, err := parseFlawed(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}
