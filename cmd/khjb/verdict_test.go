//go:build mujoco

package main

import (
	"regexp"
	"strings"
	"testing"
)

const sliderModel = `<mujoco>
  <option timestep="0.002"/>
  <worldbody><body>
    <joint name="rail" type="slide" axis="1 0 0"/>
    <inertial pos="0 0 0" mass="1" diaginertia="0.01 0.01 0.01"/>
  </body></worldbody>
  <actuator><motor joint="rail" ctrlrange="-5 5"/></actuator>
</mujoco>`

const sliderProblem = `
states:
  - {name: x, joint: rail, of: position, range: [-1, 1], tolerance: 0.004}
  - {name: v, joint: rail, of: velocity, range: [-2, 2]}
inputs: [{name: force, joint: rail, limits: [-5, 5], weight: 0.01}]
cost: x^2
period: 0.02
system: {mujoco: slider.xml}
run: {duration: 8}
solver: {seconds: 0.2}
`

// Each file has something that smooth samples do not show. The advice names it, and following it gives a pass.
func TestWhatOnlyTheModelFileHasIsNamedAndCanBeMended(t *testing.T) {
	const load = `<body><joint name="rope" axis="0 1 0"/>
		<inertial pos="0 0 -5" mass="12" diaginertia="0.01 0.01 0.01"/></body></body></worldbody>`
	for _, c := range []struct {
		name   string
		model  []string // pairs of strings to replace
		advice string   // a regular expression
		follow []string // in the problem; $1 is the advice's number
	}{
		{
			"dry friction", []string{`type="slide"`, `type="slide" frictionloss="2"`},
			`dry friction parks x up to .* set the tolerance of x to ([\d.]+)`, []string{"tolerance: 0.004", "tolerance: $1"},
		}, {
			"delay", []string{`ctrlrange="-5 5"`, `ctrlrange="-5 5" delay="0.4" nsample="220"`},
			"needs `delay: 0.4`", []string{"weight: 0.01", "weight: 0.01, delay: 0.4"},
		}, {
			"free joint", []string{"</body></worldbody>", load}, "free motion of rope; give each such joint a position and a velocity",
			[]string{
				"inputs:", "  - {name: a, joint: rope, of: position, range: [-0.06, 0.06]}\n" +
					"  - {name: w, joint: rope, of: velocity, range: [-0.25, 0.25]}\ninputs:",
				"x^2", "x^2 + 300*a^2", "duration: 8", "duration: 30", "seconds: 0.2", "seconds: 0.5",
			},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := desk{t, t.TempDir()}
			d.write("slider.xml", strings.NewReplacer(c.model...).Replace(sliderModel))
			d.write("slider.yaml", sliderProblem)
			_, complaint, err := d.try("learn slider.yaml -o slider.khjb", "")
			match := regexp.MustCompile("failed its check: .* on slider.xml in MuJoCo.*" + c.advice).FindStringSubmatch(complaint)
			if err == nil || match == nil {
				t.Fatalf("the error is %v:\n%s", err, complaint)
			}
			mended := strings.NewReplacer(c.follow...).Replace(sliderProblem)
			d.write("slider.yaml", strings.ReplaceAll(mended, "$1", match[len(match)-1]))
			d.succeed("learn slider.yaml -o slider.khjb")
			if facts := d.succeed("inspect slider.khjb"); !strings.Contains(facts, "s on slider.xml in MuJoCo") {
				t.Errorf("inspect says:\n%s", facts)
			}
		})
	}
}
