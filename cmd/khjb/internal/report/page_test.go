package report

import (
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/plotter"
	"pgregory.net/rapid"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testfiles"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

func TestMain(m *testing.M) {
	m.Run()
}

type motion func(dst, x, u []float64)

func (m motion) Derivative(dst, x, u []float64) error { m(dst, x, u); return nil }

func learn(t *testing.T, text string, system motion) *core.Policy {
	t.Helper()
	p, err := core.ParseProblem([]byte(text), "test.yaml")
	if err != nil {
		t.Fatal(err)
	}
	policy, err := core.Learn(t.Context(), p, core.Probed(system), nil)
	if err != nil && !errors.Is(err, core.ErrUnfit) {
		t.Fatal(err)
	}
	return policy
}

func cart(dst, x, u []float64) { dst[0], dst[1] = x[1], u[0] }

const (
	cartStates = "states: [{name: x, range: [-4, 4]}, {name: v, range: [-4, 4]}]\n"
	rest       = "\nperiod: 0.02\nsystem: {command: [none]}\n"
	push       = "inputs: [{name: u, weight: 1, limits: [-9, 9]}]\n"
	quick      = "solver: {seconds: 0.1}\n"
)

// The double integrator's value is √3·x² + 2·x·v + √3·v², and its input −x − √3·v.
func TestMapsHoldTheRiccatiSolution(t *testing.T) {
	s := newSubject(learn(t, cartStates+push+quick+"cost: x^2 + v^2"+rest, cart))
	plane := s.planes()[0]
	value, inputs := plane.evaluate()
	for _, at := range [][2]float64{{1, 0}, {0, 1}, {-1, -1.5}} {
		x, v := at[0], at[1]
		across, up := plane.across.share(x), plane.up.share(v)
		if got, want := value.at(across, up)-value.at(0.5, 0.5),
			math.Sqrt(3)*(x*x+v*v)+2*x*v; math.Abs(got/want-1) > 0.15 {
			t.Errorf("the value at %v is %g, want %g", at, got, want)
		}
		if got, want := inputs[0].at(across, up), -x-math.Sqrt(3)*v; math.Abs(got/want-1) > 0.15 {
			t.Errorf("the input at %v is %g, want %g", at, got, want)
		}
	}
	key := inputBands(-9, 9) // bands of 1, from −9
	if key.picture(inputs[0]).At(pictureSize/2, pictureSize/4) != key.colours[5] {
		t.Error("half way up from the middle, the input of −3.5 has the wrong colour")
	}
}

func TestEveryKindOfPolicyCanBeDrawn(t *testing.T) {
	for name, c := range map[string]struct {
		text   string
		system motion
		charts int
	}{
		"one state": {"states: [{name: x, range: [1000, 1000.01]}]\n" + push + quick + "cost: 1e4*(x - 1000.004)^2", func(dst, _, u []float64) { dst[0] = 0.01 * u[0] }, 3},
		"no input":  {cartStates + quick + "cost: x^2", func(dst, x, _ []float64) { dst[0], dst[1] = -x[0], -x[1] }, 2},
		"region":    {cartStates + push + quick + "cost: 1\nuntil: x > 1\nrun: {starts: [[2, 0], [0, 0]]}", cart, 3},
		"unfit": {
			cartStates + push + quick + "cost: (x - 3)^2 + v^2", func(dst, x, u []float64) { dst[0], dst[1] = 0.1*u[0]-x[0], -x[1] }, 3,
		},
		"dense": {cartStates + push + "solver: {name: dense, samples: 100}\ncost: x^2 + v^2", cart, 3},
	} {
		t.Run(name, func(t *testing.T) {
			page, err := Page(t.Context(), learn(t, c.text+rest, c.system), name)
			if err != nil {
				t.Fatal(err)
			}
			text := regexp.MustCompile(`base64,[^"]*`).ReplaceAllString(string(page), "")
			maps, _, _ := strings.Cut(text, `id="runs"`)
			if got := strings.Count(maps, "<svg"); got != c.charts || strings.Contains(text, "NaN") {
				t.Errorf("got %d maps, want %d; has NaN: %v", got, c.charts, strings.Contains(text, "NaN"))
			}
		})
	}
}

func TestCartpoleReportIsSmall(t *testing.T) {
	text, err := os.ReadFile(testfiles.Repo("params/cartpole.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	policy := learn(t, string(text)+"solver: {seconds: 0.5, lookahead: off}", func(dst, x, u []float64) {
		sin, cos := math.Sincos(x[2])
		force, torque, det := u[0]-0.05*x[1]-0.25*sin*x[3]*x[3], 2.4525*sin-0.05*x[3], 0.1763-0.0625*cos*cos
		dst[0], dst[1], dst[2], dst[3] = x[1], (0.1763*force+0.25*cos*torque)/det, x[3], (0.25*cos*force+torque)/det
	})
	page, err := Page(t.Context(), policy, "cartpole")
	if err != nil || len(page) > 5e6 || !strings.Contains(string(page), `autocomplete="off"><option>theta and theta_dot<`) {
		t.Errorf("got %d bytes and %v; the paper's axes should come first", len(page), err)
	}
}

func TestEachSizeOfSolveIsInTheLegendOnce(t *testing.T) {
	s := &subject{Summary: &summary.Summary{}}
	for _, centres := range []int{400, 69498, 69498, 69498} {
		stage := summary.Stage{Centres: centres, Sweeps: 9, Residuals: []float64{1, 0.1}}
		s.Solve.Stages = append(s.Solve.Stages, stage)
	}
	want := []legendEntry{{"400 centres", "#0072b2"}, {"69498 centres (3 solves)", "#23262c"}}
	if got := s.convergence().Legend; !slices.Equal(got, want) {
		t.Errorf("the legend is %v, want %v", got, want)
	}
}

func TestThinningKeepsTheExtremes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := make([]float64, rapid.IntRange(1, 5000).Draw(t, "periods"))
		for range 3 {
			values[rapid.IntRange(0, len(values)-1).Draw(t, "at")] = rapid.Float64Range(-9, 9).Draw(t, "spike")
		}
		points := extremes(make([]float64, len(values)), func(k int) float64 { return values[k] })
		if _, _, low, high := plotter.XYRange(points); low != slices.Min(values) || high != slices.Max(values) ||
			len(points) > 2*stretches {
			t.Fatalf("%d points span [%g, %g]", len(points), low, high)
		}
	})
}

func TestWindingAngleIsDrawnFromEdgeToEdge(t *testing.T) {
	angle := axis{State: problem.State{Periodic: true, Range: problem.Interval{Low: -math.Pi, High: math.Pi}}}
	var line plotter.XYs
	for k := range 100 {
		line = append(line, plotter.XY{X: float64(k), Y: 0.1 * float64(k)})
	}
	pieces := wrapLine(line, axis{}, angle)
	if len(pieces) != 3 || pieces[1][0].Y > -math.Pi || pieces[1][len(pieces[1])-1].Y < math.Pi {
		t.Errorf("got %v", pieces)
	}
}
