package flaws

import (
	"fmt"
	"math"
	"strings"

	"github.com/khjb/khjb/internal/spec/problem"
)

// Describe lists the flaws by the problem's keys, as in "volts: delay 0.03 s; theta: resolution 0.00307".
func (s *Set) Describe(spec *problem.Spec) string {
	if s == nil {
		return "none"
	}
	var parts []string
	add := func(name string, facts ...string) {
		if text := strings.TrimPrefix(strings.Join(facts, ""), ", "); text != "" {
			parts = append(parts, name+": "+text)
		}
	}
	for j, a := range s.Actuators {
		add(spec.Inputs[j].Name, size("delay %.3g s", a.Delay), size("lag %.3g s", a.Lag),
			size("dead_band %.3g", a.DeadBand), size("dry friction %.3g", math.Abs(a.Friction.Size)))
	}
	for i, o := range s.Sensors {
		kind := ""
		if o.Absent {
			kind = "not measured"
		} else if o.Differenced {
			kind = "estimated from " + spec.States[o.Position].Name
		}
		add(spec.States[i].Name, kind, size("resolution %.3g", o.Resolution), size("lag %.3g s", o.Lag),
			size("sensor_noise %.2g", o.Noise))
	}
	return strings.Join(parts, "; ")
}

func size(format string, value float64) string {
	if value == 0 {
		return ""
	}
	return ", " + fmt.Sprintf(format, value)
}
