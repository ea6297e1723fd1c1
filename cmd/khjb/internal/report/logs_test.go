package report

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/files/logs"
	"github.com/khjb/khjb/internal/spec/summary"
)

// forced is the exact motion of a = −4x − v + u under u = Σ sin ωt, once its start has died away.
func forced(t float64) (x, v, u float64) {
	for _, omega := range []float64{0.7, 1.9, 3.1, 5.3} {
		gain, phase := 1/math.Hypot(4-omega*omega, omega), math.Atan2(omega, 4-omega*omega)
		x += gain * math.Sin(omega*t-phase)
		v += gain * omega * math.Cos(omega*t-phase)
		u += math.Sin(omega * (t + 0.01)) // at the middle of the row's step
	}
	return x, v, u
}

func TestTheLogIsDrawnWithItsStretchesAndForecasts(t *testing.T) {
	text := "time,x,v,u\n"
	for k := range 1500 {
		x, v, u := forced(0.02 * float64(k))
		if k >= 500 && k < 600 {
			u = math.NaN()
		}
		text += fmt.Sprintf("%.2f,%.5f,%.5f,%.5f\n", 0.02*float64(k), x, v, u)
	}
	path := filepath.Join(t.TempDir(), "<b>.csv")
	p, err := core.ParseProblem([]byte(`
states: [{name: x, joint: j, of: position, range: [-1, 1]}, {name: v, joint: j, of: velocity, range: [-2, 2]}]
inputs: [{name: u, weight: 1, limits: [-3, 3]}]
cost: x^2 + v^2
period: 0.02
solver: {lattice: [15, 15], lookahead: off}`), "spring.yaml")
	if err = errors.Join(err, os.WriteFile(path, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
	set, err := logs.Load(t.Context(), p, nil, path)
	if err != nil {
		t.Fatal(err)
	}
	policy, err := core.Learn(t.Context(), p, set.Shown(core.Recorded(set.Stretches)), nil)
	if policy == nil {
		t.Fatal(err)
	}
	views := summary.Of(policy).Model.Logs
	if len(views) != 2 || len(views[0].Used) != 2 || views[0].Used[1][0] != 12 ||
		len(views[0].Signals[0]) != 1 || len(views[0].Signals[2]) != 2 {
		t.Fatalf("want a whole x and a u with a gap until 12 s, and a close-up; got %.300v", fmt.Sprint(views))
	}
	for _, view := range views {
		checkLines(t, view, view.Signals[0], 1e-4)
		checkLines(t, view, view.Forecasts[0], 0.01)
	}
	page, err := Page(t.Context(), policy, "spring")
	_, section, _ := strings.Cut(string(page), `id="logs"`)
	section, _, _ = strings.Cut(section, "</section>")
	if err != nil || strings.Count(section, "<svg") != 6 || strings.Contains(section, "<b>") ||
		!strings.Contains(section, "rows are used (93%)") {
		t.Errorf("error %v; the section has %d charts: %.900s", err, strings.Count(section, "<svg"), section)
	}
}

func checkLines(t *testing.T, view summary.Log, lines []summary.Line, tolerance float64) {
	t.Helper()
	points := 0
	for _, line := range lines {
		for _, point := range line {
			now := view.Span[0] + float64(point[0])
			if x, _, _ := forced(now); math.Abs(float64(point[1])-x) > tolerance {
				t.Fatalf("%s: at %g s x is drawn as %g, want %g", view.Name, now, point[1], x)
			}
			points++
		}
	}
	if points < 100 {
		t.Errorf("%s has only %d points", view.Name, points)
	}
}
