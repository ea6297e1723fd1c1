package problem

import (
	"math"
	"strings"
	"testing"
)

const valid = `states:
  - {name: Angle_é, joint: on, of: position, periodic: yes}
  - {name: y, joint: 007, of: velocity, range: [-pi/2, 1e1]}
inputs:
  - {name: u, joint: on, limits: [-1, .inf], weight: 1e-3}
cost: 1 - cos(Angle_é) + y^2
period: 1/50
system:
  equations: [y, "max(u, 0)"]
`

func TestValuesAreReadAsTyped(t *testing.T) {
	s, err := Parse([]byte("\ufeff"+strings.ReplaceAll(valid, "\n", "\r\n")+"Solver: {centres: 1e4, lookahead: off, handover: 2}\nrun:\n"), "p.yaml")
	if err != nil {
		t.Fatal(err)
	}
	angle, y, u := s.States[0], s.States[1], s.Inputs[0]
	if angle.Name != "Angle_é" || angle.Joint != "on" || angle.Range != (Interval{-math.Pi, math.Pi}) {
		t.Errorf("angle: %+v", angle)
	}
	if y.Name != "y" || y.Joint != "007" || y.Range != (Interval{-math.Pi / 2, 10}) || y.Limits != Unbounded {
		t.Errorf("y: %+v", y)
	}
	if u.Limits != (Interval{-1, math.Inf(1)}) || u.Weight != 0.001 || s.Period != 0.02 {
		t.Errorf("u: %+v, period %v", u, s.Period)
	}
	if s.Solver.Centres != 10_000 || !s.Solver.Lookahead.Off || s.Solver.Handover.Value != 2 {
		t.Errorf("solver: %+v", s.Solver)
	}
}

func TestAnchorsAndMergesApply(t *testing.T) {
	s, err := Parse([]byte(`states:
  - &first {name: a, range: &wide [-5, 5]}
  - {<<: *first, name: b}
inputs: [{name: u, limits: *wide, weight: 1}]
cost: a^2
period: 0.1
system: {equations: [b, u]}`), "p.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if wide := (Interval{-5, 5}); s.States[1].Name != "b" || s.States[1].Range != wide || s.Inputs[0].Limits != wide {
		t.Errorf("got %+v and %+v", s.States, s.Inputs)
	}
}

func TestFaultsGiveThePlaceAndTheFix(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"range:", "rnage:", `p.yaml:3: states[1].rnage: unknown key; did you mean "range"?`},
		{"[-pi/2, 1e1]", "[3, -3]", "p.yaml:3: states[1].range: is reversed; write [-3, 3]"},
		{"[-pi/2, 1e1]", "[-1,5, 1,5]", "decimal points"},
		{"[-pi/2, 1e1]", "3", "[low, high]"},
		{"[-pi/2, 1e1]", "[0, inf]", "must be finite"},
		{", range: [-pi/2, 1e1]", "", "give \"y\" a range"},
		{"periodic: yes", "periodic: yes, range: [-180, 180]", "radians"},
		{"periodic: yes", "periodic: maybe", "true or false"},
		{"of: position", "of: angle", "position or velocity"},
		{"name: y", "name: u", "used twice"},
		{"weight: 1e-3", "weight: 0", "p.yaml:5: inputs[0].weight: is 0"},
		{", weight: 1e-3", "", "has no weight"},
		{"+ y^2", "+ yy^2", `p.yaml:6: cost: unknown name "yy"; did you mean "y"?`},
		{"+ y^2", "+ u^2", "mentions an input"},
		{"1/50", "20 ms", `p.yaml:7: period: "20 ms" is not a number`},
		{"1/50", ".nan", "not a number"},
		{"period: 1/50", "", "period: is missing"},
		{"period: 1/50", "period: 1\nperiod: 2", "already defined"},
		{"period: 1/50", "period: 1\nPeriod: 2", "given twice"},
		{`"max(u, 0)"`, "max(u, 0)", "quotes"},
		{"system:", "system:\n  mujoco: a.xml", "keep one"},
		{"system:", "solver: {name: dense, tau: 1}\nsystem:", "belongs to the lattice solver"},
		{"system:", "solver: {centres: 10.5}\nsystem:", "whole number"},
		{"system:", "solver: {lattice: [9]}\nsystem:", "one for each"},
		{"system:", "run: {starts: [[1]]}\nsystem:", "2 finite numbers"},
		{"system:", "---\nsystem:", "one problem"},
		{"  equations", "\tequations", "indent with spaces"},
		{valid, "", "is empty"},
		{valid, "just words", "key: value"},
		{valid, strings.Repeat("#", maxBytes+1), "over the limit"},
	} {
		_, err := Parse([]byte(strings.Replace(valid, c.old, c.new, 1)), "p.yaml")
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30q: got %v, want %q", c.new, err, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(valid))
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := Parse(data, "p.yaml")
		if err != nil {
			return
		}
		// A policy stores Text, and must get the same problem back.
		if again, err := Parse([]byte(s.Text), "p.yaml"); err != nil || again.Fingerprint() != s.Fingerprint() {
			t.Errorf("the stored text does not parse to the same problem: %v", err)
		}
	})
}
