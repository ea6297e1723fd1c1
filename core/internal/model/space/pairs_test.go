package space_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/testing/testplant"
)

func TestSamplesShowWhichStateIsTheRateOfWhich(t *testing.T) {
	const text = `
states: [{name: a, %s}, {name: b, %s}, {name: c, %s}]
inputs: [{name: u, limits: [-1, 1], weight: 1}]
cost: a^2
period: 0.1
system: {equations: [%s]}
`
	const line, angle = "range: [-2, 2]", "periodic: true"
	const q, v = "joint: j, of: position, ", "joint: j, of: velocity, "
	for _, c := range []struct {
		name, a, b, c, rates string
		velocities           []int
	}{
		{"a pendulum and a current", line, angle, line, "c - sin(b), a, u - c", []int{-1, 0, -1}},
		{"a chain of integrators", line, line, line, "u, a, b", []int{-1, -1, 1}},
		{"two positions of one velocity", line, line, line, "c, c, u", []int{2, -1, -1}},
		{"a rate that the input changes", line, line, line, "b + u, -a, -c", []int{-1, -1, -1}},
		{"a rate that is an angle", line, angle, line, "b, u, -c", []int{-1, -1, -1}},
		{"a named joint", q + line, line, v + line, "2*c, -b, u", []int{2, -1, -1}},
	} {
		spec := testplant.Parse(t, fmt.Sprintf(text, c.a, c.b, c.c, c.rates))
		pairs := space.Sampled(spec, testplant.Samples(t, spec, testplant.Equations{Spec: spec}, 50, 1))
		if !slices.Equal(pairs.Velocity, c.velocities) {
			t.Errorf("%s: the velocities are %d, want %d", c.name, pairs.Velocity, c.velocities)
		}
		for v, q := range pairs.Position {
			if q != slices.Index(c.velocities, v) || pairs.IsVelocity(v) != (q != space.None) {
				t.Errorf("%s: state %d has the position %d", c.name, v, q)
			}
		}
	}
}
