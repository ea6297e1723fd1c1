package systems_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/sim/systems"
)

func TestMain(m *testing.M) {
	m.Run()
}

// write saves a file in dir, and returns its path.
func write(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

// jointProblem returns a problem whose states are each joint's position and velocity, and whose inputs drive them all.
func jointProblem(system string, joints ...string) string {
	states, inputs := "states:\n", "inputs:\n"
	for i, joint := range joints {
		states += fmt.Sprintf("  - {name: q%d, joint: %q, of: position, range: [-3, 3]}\n  - {name: v%[1]d, joint: %q, of: velocity, range: [-9, 9]}\n", i, joint)
		inputs += fmt.Sprintf("  - {name: u%d, joint: %q, limits: [-1, 1], weight: 1}\n", i, joint)
	}
	return states + inputs + "cost: q0^2\nperiod: 0.02\nsystem: {" + system + "}\n"
}

// tryOpen opens the problem as if it were saved in dir, and also returns the notes, one a line.
func tryOpen(t testing.TB, dir, text string) (systems.Simulator, string, error) {
	t.Helper()
	p, err := core.ParseProblem([]byte(text), filepath.Join(dir, "problem.yaml"))
	if err != nil {
		return nil, "", err
	}
	var notes strings.Builder
	system, err := systems.Open(t.Context(), p, func(note string) { fmt.Fprintln(&notes, note) })
	if err == nil {
		t.Cleanup(func() { system.Close() })
	}
	return system, notes.String(), err
}

func open(t testing.TB, dir, text string) (systems.Simulator, string) {
	t.Helper()
	system, notes, err := tryOpen(t, dir, text)
	if err != nil {
		t.Fatal(err)
	}
	return system, notes
}

// reporter is what testing.T and rapid.T share.
type reporter interface {
	Helper()
	Fatalf(format string, args ...any)
}

func derivative(t reporter, system core.System, x []float64, u ...float64) []float64 {
	t.Helper()
	dst := make([]float64, len(x))
	if err := system.Derivative(dst, x, u); err != nil {
		t.Fatalf("%v", err)
	}
	return dst
}

// near allows an error of tolerance, relative to each wanted value or to 1 if that is more.
func near(t reporter, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*max(1, math.Abs(want[i]))) {
			t.Fatalf("got %.10g, want %.10g", got, want)
		}
	}
}

// mentions checks that an error or some notes hold all the words.
func mentions(t testing.TB, message any, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(fmt.Sprint(message), word) {
			t.Errorf("%q is missing from: %v", word, message)
		}
	}
}

// The paper's two robots, in closed form.

func pendulumRates(x []float64, u float64) []float64 {
	return []float64{x[1], (4.905*math.Sin(x[0]) - 0.1*x[1] + u) / 0.3342}
}

func cartpoleRates(x []float64, u float64) []float64 {
	sin, cos := math.Sincos(x[2])
	coupling, cart, pole := -0.25*cos, u-0.05*x[1]-0.25*sin*x[3]*x[3], 2.4525*sin-0.05*x[3]
	determinant := 0.1763 - coupling*coupling
	return []float64{x[1], (0.1763*cart - coupling*pole) / determinant, x[3], (pole - coupling*cart) / determinant}
}
