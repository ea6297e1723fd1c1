package identify_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/identify"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/testrig"
	_ "github.com/khjb/khjb/internal/testing/testseed"
	"github.com/khjb/khjb/internal/testing/testslow"
)

func newRig(t testing.TB, text string, step float64, noise ...float64) testrig.Rig {
	p, err := core.ParseProblem([]byte(text), "problem.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return testrig.Rig{Problem: p, Step: step, Jitter: 0.2, Noise: noise, Random: rand.New(rand.NewPCG(1, 2))}
}

func learn(ctx context.Context, rig testrig.Rig, logs ...core.Recording) (*identify.Result, error) {
	var recordings []identify.Recording
	for _, log := range logs {
		recordings = append(recordings, identify.Recording(log))
	}
	return identify.Learn(ctx, problem.Of(rig.Problem), recordings, nil, func(int, int) {})
}

// miss returns the worst relative error of the model's rows, against the equations, where there is data.
func miss(t *testing.T, rig testrig.Rig, r *identify.Result) (worst float64) {
	spec := problem.Of(rig.Problem)
	task, err := plant.New(spec, r.Dynamics, nil)
	if err != nil {
		t.Fatal(err)
	}
	truth, _ := rig.Problem.Equations()
	n, learned := len(spec.States), task.Plant(0)
	got, want, misses, sizes, u := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n),
		make([]float64, len(spec.Inputs))
	for _, x := range r.Summary.States {
		for j, input := range spec.Inputs {
			u[j] = input.Limits.Low + rig.Random.Float64()*input.Limits.Width()
		}
		for i, state := range spec.States {
			x[i] = state.Range.Clip(state.Wrap(x[i]))
		}
		effect := slices.Clone(u)
		learned.SubtractFriction(effect, x, r.Flaws.Clone(spec).Actuators, 0)
		if err := errors.Join(learned.Derivative(got, x, effect), truth.Derivative(want, x, u)); err != nil {
			t.Fatal(err)
		}
		for i := range n {
			misses[i], sizes[i] = math.Hypot(misses[i], got[i]-want[i]), math.Hypot(sizes[i], want[i])
		}
	}
	for i := range n {
		worst = max(worst, misses[i]/sizes[i])
	}
	return worst
}

// stored returns what a policy file would hold of a result, which must be finite.
func stored(t rapid.TB, r *identify.Result) string {
	text, err := json.Marshal([]any{r.Dynamics, r.Dynamics.Arrays(), r.Uncertainty, r.Summary, r.Flaws})
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func problemOf(states, inputs, equations string) string {
	return "{states: [" + states + "], inputs: [" + inputs + "], cost: a^2, period: 0.02, system: {equations: [" + equations + "]}}"
}

const (
	joint    = "{name: a, joint: j, of: position, range: [-2, 2]}, {name: b, joint: j, of: velocity, range: [-5, 5]}"
	unitPush = "{name: u, limits: [-1, 1], weight: 1}"
)

func TestTheLearnedGeneratorMatchesTheEquations(t *testing.T) {
	testslow.SkipIfShort(t)
	hanging := []float64{math.Pi, 0}
	for name, c := range map[string]struct {
		rig                 testrig.Rig
		start               []float64
		seconds, size, band float64
		spoil               func(log *core.Recording)
		tolerance           float64
	}{
		"pendulum":      {newRig(t, testrig.Pendulum, 0.01), hanging, 60, 1.5, 1, nil, 0.003},
		"noisy sensors": {newRig(t, testrig.Pendulum, 0.01, 0.01, 0.2), hanging, 60, 1.5, 1, nil, 0.02},
		"slow logger":   {newRig(t, testrig.Pendulum, 0.05, 0.002, 0.05), hanging, 60, 1.5, 1, nil, 0.02},
		"no velocity, and the angle wraps": {newRig(t, testrig.Pendulum, 0.002, 0.003, 0), hanging, 60, 1.5, 1, func(log *core.Recording) {
			log.States[1] = nil
			for k, angle := range log.States[0] {
				log.States[0][k] = math.Remainder(angle, 2*math.Pi)
			}
		}, 0.02},
		"pushed by hand": {newRig(t, testrig.Pendulum, 0.01, 0.002, 0.05), hanging, 60, 1.5, 1, func(log *core.Recording) {
			for k := range log.Times {
				if k%500 < 40 {
					log.Inputs[0][k] -= 2 // The rest of what was applied is the hand's.
				}
			}
		}, 0.02},
		"sensor glitches": {newRig(t, testrig.Pendulum, 0.01, 0.002, 0.05), hanging, 60, 1.5, 1, func(log *core.Recording) {
			for k := 300; k+200 < len(log.Times); k += 700 {
				log.States[0][k], log.States[1][k+100], log.Inputs[0][k+200] = 0, 9999, -1e30
			}
		}, 0.02},
		"the input of the step before": {newRig(t, testrig.Pendulum, 0.04, 0.001, 0.02), hanging, 60, 1.5, 2, func(log *core.Recording) {
			copy(log.Inputs[0][1:], log.Inputs[0])
		}, 0.02},
		"cartpole": {
			newRig(t, testrig.Cartpole, 0.005, 0.001, 0.02, 0.002, 0.05), []float64{0, 0, math.Pi, 0}, 60, 3,
			1.5, nil, 0.03,
		},
		"no joints, and a G that depends on the state": {newRig(t, problemOf("{name: a, range: [-3, 3]}, {name: b, range: [-3, 3]}", unitPush,
			"b, -a + b*(1 - a^2)/2 + a*u"), 0.02, 0.005, 0.005), []float64{1, 0}, 120, 0.8, 0.5, nil, 0.03},
		"dry friction and drag": {newRig(t, problemOf(joint, unitPush, "b, 12*u - 9*a - tanh(b/0.1) - 0.4*b*abs(b)"), 0.005, 0.001, 0.02), []float64{0, 0}, 60, 0.8, 1, nil, 0.03},
		"millimetres and milliseconds": {newRig(t, problemOf("{name: a, range: [100, 140]}, {name: b, range: [-3000, 3000]}", unitPush,
			"b, 1e5*u - 1e4*(a - 120) - 30*b"), 0.0005, 0.01, 3), []float64{120, 0}, 3, 0.6, 25, nil, 0.02},
		"a slow tank with two valves": {newRig(t, strings.Replace(problemOf("{name: a, range: [0, 9]}", unitPush+", {name: w, limits: [-1, 1], weight: 1}",
			"0.04 - 0.02*sqrt(a) + 0.01*u + 0.003*a*w"), "0.02,", "1,", 1), 1, 0.005), []float64{2}, 6000, 0.7, 0.01, nil, 0.02},
	} {
		t.Run(name, func(t *testing.T) {
			log := c.rig.Record(c.start, c.seconds, c.rig.Wander(c.size, c.band))
			if c.spoil != nil {
				c.spoil(&log)
			}
			r, err := learn(t.Context(), c.rig, log)
			if err != nil {
				t.Fatal(err)
			}
			if got := miss(t, c.rig, r); got > c.tolerance || len(r.Warnings) > 0 {
				t.Errorf("the model misses by %.4f, and warns %q", got, r.Warnings)
			}
		})
	}
}

func TestAnInputThatFollowsTheStateIsRefusedOrWarnedOf(t *testing.T) {
	testslow.SkipIfShort(t)
	for name, law := range map[string]func(x []float64) float64{
		"constant":  func([]float64) float64 { return 0.3 },
		"linear":    func(x []float64) float64 { return -0.05*x[1] + 0.4*math.Sin(x[0]) },
		"saturated": func(x []float64) float64 { return -2*math.Sin(x[0]) - x[1] },
		"pumping":   func(x []float64) float64 { return -0.3 * x[1] * (0.1671*x[1]*x[1] + 4.905*(math.Cos(x[0])-1)) },
		"relay":     func(x []float64) float64 { return math.Copysign(0.5, x[1]) },
	} {
		rig := newRig(t, testrig.Pendulum, 0.01, 0.001, 0.01)
		record := func(dither float64) (logs []core.Recording) {
			for range 12 {
				wander := rig.Wander(dither, 2)
				logs = append(logs, rig.Record([]float64{6 * rig.Random.Float64(), 3 * rig.Random.NormFloat64()}, 4,
					func(u []float64, time float64, x []float64) {
						wander(u, time, x)
						u[0] += max(-1.5, min(1.5, law(x)))
					}))
			}
			return logs
		}
		r, err := learn(t.Context(), rig, record(0)...)
		if !errors.Is(err, generator.ErrInputFollowsState) &&
			(err != nil || !strings.Contains(strings.Join(r.Warnings, ""), "hardly varies independently")) {
			t.Errorf("%s: got %v", name, err)
		}
		if r, err = learn(t.Context(), rig, record(0.4)...); err != nil || len(r.Warnings) > 0 ||
			miss(t, rig, r) > 0.02 {
			t.Errorf("%s, with noise added: got %v, %v", name, err, r != nil && len(r.Warnings) > 0)
		}
	}
}

func TestRecordingsThatCannotBeRightAreRefused(t *testing.T) {
	scale := func(series []float64, by float64) {
		for k := range series {
			series[k] *= by
		}
	}
	const degree = 180 / math.Pi
	for want, spoil := range map[string]func(log *core.Recording){
		"rig: the rows are":              func(log *core.Recording) { scale(log.Times, 1000) },
		"times the rate of theta":        func(log *core.Recording) { scale(log.States[0], 1/(2*math.Pi)) },
		"theta_dot is -1 times the rate": func(log *core.Recording) { scale(log.States[1], -1) },
		"theta_dot is 0 times the rate":  func(log *core.Recording) { clear(log.States[1]) },
		"as in unit: deg/s":              func(log *core.Recording) { scale(log.States[1], degree) },
		"give it unit: deg":              func(log *core.Recording) { scale(log.States[0], degree); log.States[1] = nil },
		"theta_dot is NaN in row 7":      func(log *core.Recording) { log.States[1][7] = math.NaN() },
		"time does not rise in row 7":    func(log *core.Recording) { log.Times[7] = 0 },
		"has 5 values of u":              func(log *core.Recording) { log.Inputs[0] = log.Inputs[0][:5] },
		"has 1 states and 1 inputs":      func(log *core.Recording) { log.States = log.States[:1] },
		"too little to learn from": func(log *core.Recording) {
			*log = core.Recording{States: make([][]float64, 2), Inputs: make([][]float64, 1)}
		},
		"u explains none of the recorded mo": func(log *core.Recording) {
			rand.New(rand.NewPCG(1, 1)).Shuffle(len(log.Times), reflect.Swapper(log.Inputs[0]))
		},
	} {
		rig := newRig(t, testrig.Pendulum, 0.01)
		log := rig.Record([]float64{3, 0}, 20, rig.Wander(1, 1))
		spoil(&log)
		if _, err := learn(t.Context(), rig, log); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestADelayIsFoundAndReported(t *testing.T) {
	rig := newRig(t, testrig.Pendulum, 0.01, 0.001, 0.02)
	log := rig.Record([]float64{3, 0}, 30, rig.Wander(1.5, 1.5))
	copy(log.Inputs[0], log.Inputs[0][4:])
	r, err := learn(t.Context(), rig, log)
	if err != nil {
		t.Fatal(err)
	}
	if a := r.Flaws.Actuators[0]; math.Abs(a.Delay+a.Lag-0.04) > 0.002 || miss(t, rig, r) > 0.01 {
		t.Errorf("found %+v", a)
	}
}

func TestRareKicksAreExcitationEnough(t *testing.T) {
	rig := newRig(t, testrig.Pendulum, 0.01, 0.001, 0.02)
	r, err := learn(t.Context(), rig, rig.Record([]float64{1, 0}, 90, func(u []float64, time float64, _ []float64) {
		u[0] = 0
		if math.Mod(time, 4.3) < 0.3 {
			u[0] = 1.5 * math.Cos(math.Floor(time/4.3))
		}
	}))
	if err != nil || len(r.Warnings) > 0 || miss(t, rig, r) > 0.02 {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestUncertaintyMarksWhereThereIsNoData(t *testing.T) {
	rig := newRig(t, testrig.Pendulum, 0.01, 0.003, 0.05)
	r, err := learn(t.Context(), rig, rig.Record([]float64{math.Pi, 0}, 30, rig.Wander(0.2, 1)))
	if err != nil {
		t.Fatal(err)
	}
	task, err := plant.New(problem.Of(rig.Problem), r.Dynamics, r.Uncertainty)
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range r.Summary.States {
		if uncertainty := task.Plant(0).UncertaintyAt(x); uncertainty > 0.1 {
			t.Errorf("uncertainty at the recorded %v is %v", x, uncertainty)
		}
	}
	for _, x := range [][]float64{{0, 0}, {0.2, -3}} {
		if uncertainty := task.Plant(0).UncertaintyAt(x); uncertainty < 0.5 {
			t.Errorf("uncertainty at the unrecorded %v is %v", x, uncertainty)
		}
	}
}

func TestTheResultIsTheSameOnAnyNumberOfThreadsUnlessCancelled(t *testing.T) {
	rig := newRig(t, testrig.Pendulum, 0.01, 0.002, 0.05)
	log := rig.Record([]float64{3, 0}, 20, rig.Wander(1, 1))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, _ := learn(t.Context(), rig, log)
	runtime.GOMAXPROCS(5)
	if five, err := learn(t.Context(), rig, log); err != nil || stored(t, one) != stored(t, five) {
		t.Errorf("the results differ, or %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := learn(ctx, rig, log); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestAnyRecordingGivesAFiniteModelOrAdvice(t *testing.T) {
	testslow.SkipIfShort(t)
	texts := []string{testrig.Pendulum, problemOf(joint, "", "b, -a"), problemOf("{name: a, range: [-1, 1]}", "{name: u, weight: 1}", "u - a")}
	rapid.Check(t, func(r *rapid.T) {
		rig := newRig(t, rapid.SampledFrom(texts).Draw(r, "problem"), 0.05)
		start := []float64{1, 0}[:len(rig.Problem.States())]
		log := rig.Record(start, rapid.Float64Range(0.1, 12).Draw(r, "seconds"), rig.Wander(1, 1))
		for _, series := range slices.Concat(log.States, log.Inputs) {
			by := rapid.SampledFrom([]float64{1, 1, 1, 1, 0, 1e-30, 1e30}).Draw(r, "scale")
			floats.Scale(by, series[:rapid.SampledFrom([]int{1, len(series) / 2, len(series)}).Draw(r, "rows")])
		}
		result, err := learn(t.Context(), rig, log)
		if err != nil {
			if !strings.Contains(err.Error(), "; ") {
				r.Fatalf("no advice in %q", err)
			}
		} else {
			stored(r, result)
		}
	})
}

func TestAVelocityThatIsATenthTooLargeIsWarnedOf(t *testing.T) {
	rig := newRig(t, testrig.Pendulum, 0.01)
	log := rig.Record([]float64{3, 0}, 20, rig.Wander(1, 1))
	floats.Scale(1.1, log.States[1])
	r, err := learn(t.Context(), rig, log)
	if err != nil || !strings.Contains(strings.Join(r.Warnings, ""), "times the rate of theta") {
		t.Errorf("no such warning; the error is %v", err)
	}
}
