package identify_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testrig"
	"github.com/khjb/khjb/internal/testing/testslow"
)

// recordFlawed logs every tenth step of a rig whose last joint has an encoder, and a filtered speed. Its motor is
// some steps late, and has a dead band. The controller sees only the readings.
func recordFlawed(
	rig testrig.Rig, start []float64, seconds float64, want flaws.Actuator, sensor flaws.Sensor, control testrig.Driver,
) (log core.Recording) {
	const every = 10
	n := len(start)
	log.States, log.Inputs = make([][]float64, n), make([][]float64, 1)
	pending, command := make([]float64, int(math.Round(want.Delay/rig.Step))), []float64{0}
	step, filtered := 0, start[n-1]
	rig.Jitter = 0
	rig.Record(start, seconds, func(u []float64, time float64, x []float64) {
		filtered += (x[n-1] - filtered) * rig.Step / (sensor.Lag + rig.Step)
		if step%every == 0 {
			readings := slices.Clone(x)
			readings[n-2] = sensor.Resolution * math.Round(x[n-2]/sensor.Resolution)
			readings[n-1] = filtered + sensor.Noise*rig.Random.NormFloat64()
			control(command, time, readings)
			command[0] = max(-1, min(1, command[0]))
			log.Times, log.Inputs[0] = append(log.Times, time), append(log.Inputs[0], command[0])
			for i, reading := range readings {
				log.States[i] = append(log.States[i], reading)
			}
		}
		step++
		pending = append(pending, command[0])
		u[0], pending = math.Copysign(max(0, math.Abs(pending[0])-want.DeadBand), pending[0]), pending[1:]
	})
	return log
}

func TestFlawsAreMeasuredAndDoNotBiasTheModel(t *testing.T) {
	testslow.SkipIfShort(t)
	const plain = "{name: a, range: [-3, 3]}, {name: b, range: [-3, 3]}"
	for name, c := range map[string]struct {
		problem, kind string
		start         []float64
		feedback      func(x []float64) float64
		actuator      flaws.Actuator
	}{
		"a balanced pendulum, whose feedback passes noise on": {
			problemOf(joint, unitPush, "b, 9*sin(a) - 0.2*b + 12*u"), summary.Mechanics, []float64{0, 0},
			func(x []float64) float64 { return -2.5*x[0] - 0.6*x[1] }, flaws.Actuator{Delay: 0.024, DeadBand: 0.1},
		},
		"a cartpole": {
			testrig.Cartpole, summary.Mechanics, []float64{0, 0, 1, 0},
			func(x []float64) float64 { return -0.3*x[0] + 0.1*x[3]*math.Cos(x[2]) }, flaws.Actuator{Delay: 0.015},
		},
		"an oscillator that is no rigid body": {
			problemOf(plain, unitPush, "b, -9*a + 3*b*(1 - a^2)/2 - 0.2*b^3 + 8*u"), summary.Kernel, []float64{1, 0},
			func(x []float64) float64 { return -0.1 * x[1] }, flaws.Actuator{Delay: 0.035, DeadBand: 0.15},
		},
	} {
		t.Run(name, func(t *testing.T) {
			rig := newRig(t, c.problem, 0.001)
			sensor := flaws.Sensor{Resolution: 2 * math.Pi / 1024, Lag: 0.02, Noise: 0.05}
			wander := rig.Wander(0.4, 4)
			r, err := learn(t.Context(), rig, recordFlawed(rig, c.start, 20, c.actuator, sensor,
				func(u []float64, time float64, x []float64) {
					wander(u, time, x)
					u[0] += c.feedback(x)
				}))
			if err != nil {
				t.Fatal(err)
			}
			a, n := r.Flaws.Actuators[0], len(c.start)
			position, speed := r.Flaws.Sensors[n-2], r.Flaws.Sensors[n-1]
			if math.Abs(a.Delay+a.Lag-c.actuator.Delay) > 0.003 || math.Abs(a.DeadBand-c.actuator.DeadBand) > 0.02 ||
				math.Abs(position.Resolution/sensor.Resolution-1) > 0.01 || math.Abs(speed.Lag-sensor.Lag) > 0.003 ||
				math.Abs(speed.Noise/sensor.Noise-1) > 0.3 {
				t.Errorf("found %+v", *r.Flaws)
			}
			if got := miss(t, rig, r); got > 0.04 || r.Summary.Kind != c.kind {
				t.Errorf("the model is %s, and misses by %.3f", r.Summary.Kind, got)
			}
		})
	}
}

func TestAStatedDelayThatTheLogsLackIsKeptAndDoesNotSpoilTheFit(t *testing.T) {
	rig := newRig(t, strings.Replace(testrig.Pendulum, "weight: 0.5", "weight: 0.5, delay: 0.1", 1), 0.02)
	r, err := learn(t.Context(), rig, rig.Record([]float64{3, 0}, 20, rig.Wander(1.5, 1)))
	if err != nil {
		t.Fatal(err)
	}
	if r.Flaws.Actuators[0].Delay != 0.1 || miss(t, rig, r) > 0.005 ||
		!strings.Contains(strings.Join(r.Warnings, ""), "the logs show 0;") {
		t.Errorf("found %+v, and warns %q", *r.Flaws, r.Warnings)
	}
}

func TestCleanLogsShowNoFlaw(t *testing.T) {
	rig := newRig(t, testrig.Pendulum, 0.01)
	r, err := learn(t.Context(), rig, rig.Record([]float64{3, 0}, 20, rig.Wander(1.5, 1)))
	if err != nil {
		t.Fatal(err)
	}
	if r.Flaws != nil {
		t.Errorf("found %+v", *r.Flaws)
	}
}
