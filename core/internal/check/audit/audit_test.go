package audit_test

import (
	"math"
	"strings"
	"testing"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/check/audit"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Its optimal input is −x − √3·v.
const cart = `
states: [{name: x, range: [-4, 4]}, {name: v, range: [-4, 4]}]
inputs: [{name: u, limits: [-8, 8], weight: 1}]
cost: x^2 + v^2
period: 0.02
system: {equations: [v, u]}
`

// A law is a formula of the time, the state and the starting position.
type law func(time, x, v, start float64) float64

type scripted struct {
	law     law
	periods int
	start   float64
}

func (s *scripted) Act(u []float64, step acting.Step) {
	x := step.Readings
	if s.periods == 0 {
		s.start = x[0]
	}
	u[0] = s.law(0.02*float64(s.periods), x[0], x[1], s.start)
	s.periods++
}

func (s *scripted) Reset() { s.periods = 0 }

func optimal(x, v float64) float64 { return -x - math.Sqrt(3)*v }

func judge(t *testing.T, text string, law law, untrusted ...string) summary.Summary {
	t.Helper()
	task := testplant.Learn(t, text)
	g, err := goal.Find(task)
	if err != nil {
		t.Fatal(err)
	}
	trial, err := audit.Try(t.Context(), audit.Subject{
		Task: task, Goal: g, Runs: 20, Patience: 40, NewActor: func() rollout.Actor { return &scripted{law: law} },
	}, nil)
	s := summary.Summary{Model: summary.Model{Errors: []float64{0, 0}}}
	if err == nil {
		err = trial.Judge(t.Context(), &s, untrusted)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// failingAbove parks the cart off its goal from starts above a position. Drawn starts fill [−2, 2].
func failingAbove(from float64) law {
	return func(_, x, v, start float64) float64 {
		if start > from {
			x -= 1.5
		}
		return optimal(x, v)
	}
}

func TestOnlyWhatWorksPasses(t *testing.T) {
	for name, c := range map[string]struct {
		keys string
		law  law
		fit  bool
	}{
		"every run settles":    {"", failingAbove(9), true},
		"one in twenty fails":  {"", failingAbove(1.8), true},
		"one in six fails":     {"", failingAbove(1.33), false},
		"a listed start fails": {"run: {starts: [[0, 1], [0, -1], [1, 0], [-1, 0], [0, 2], [0, -2], [3, 0]]}", failingAbove(2.999), false},
		"too late":             {"run: {duration: 2}", failingAbove(9), false},
		"it drifts off long after it arrives": {"", func(time, x, v, _ float64) float64 {
			return optimal(x-max(0, time-30)/10, v)
		}, false},
		"it swings in and out": {"", func(time, x, v, _ float64) float64 {
			return optimal(x-0.13*math.Sin(time/4), v)
		}, false},
		"it cuts through a constraint": {"constraints: [x + v < 4.2, v > -2.2]", func(_, x, v, _ float64) float64 {
			return -25*x - 6*v
		}, false},
	} {
		if s := judge(t, cart+c.keys, c.law); s.Fit != c.fit {
			t.Errorf("%s: fit is %v: %s", name, s.Fit, s.Verdict)
		}
	}
}

// Under u = −k₁x − k₂v the cost is x₀ᵀPx₀, with P from Lyapunov's equation.
func TestTheGapIsThatOfTheClosedForm(t *testing.T) {
	const k1, k2, starts = 4, 4, "run: {starts: [[1, 0], [1, 0], [1, 0], [1, 0], [1, 0], [1, 0], [1, 0], [1, 0]]}"
	p12 := (1.0 + k1*k1) / (2 * k1)
	p22 := (1 + k2*k2 + 2*p12) / (2 * k2)
	want := 1 - math.Sqrt(3)/(k2*p12+k1*p22-k1*k2)
	s := judge(t, cart+starts, func(_, x, v, _ float64) float64 { return -k1*x - k2*v })
	if s.Check.Gap == nil || math.Abs(*s.Check.Gap-want) > 0.02 || !strings.Contains(s.Warnings[0], "not near the best") {
		t.Errorf("%s; %q; want a gap of %.3g", s.Verdict, s.Warnings, want)
	}
	if s := judge(t, cart+starts, failingAbove(9)); *s.Check.Gap > 0.002 || len(s.Warnings) > 0 {
		t.Errorf("of the optimal policy: %s; %q", s.Verdict, s.Warnings)
	}
}

func TestAnUntrustedModelIsRefusedUnlessExploring(t *testing.T) {
	if s := judge(t, cart, failingAbove(9), "it is not to be trusted"); s.Fit || s.Verdict != "it is not to be trusted" {
		t.Errorf("the verdict is %q", s.Verdict)
	}
	s := judge(t, cart+"solver: {explore: true}", failingAbove(9), "it is not to be trusted")
	if !s.Fit || !strings.HasPrefix(s.Verdict, "for gathering data only") {
		t.Errorf("exploring, the verdict is %q", s.Verdict)
	}
}
