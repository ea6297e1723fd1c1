package flaws

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/spec/problem"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

const period = 0.01

func joint(t *testing.T) *problem.Spec {
	spec, err := problem.Parse([]byte(`{states: [{name: q, periodic: true}, {name: v, range: [-9, 9]}],
inputs: [{name: u, weight: 1, limits: [-2, 3]}], cost: q^2, period: 0.01}`), "p.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestADriveMatchesASimulationInSmallSteps(t *testing.T) {
	const parts = 1000 // of a period
	spec := joint(t)
	rapid.Check(t, func(r *rapid.T) {
		late := 50 * rapid.IntRange(0, 70).Draw(r, "delay")
		a := Actuator{
			Delay: float64(late) * period / parts, DeadBand: rapid.Float64Range(0, 1).Draw(r, "band"),
			Lag: rapid.SampledFrom([]float64{0, 0.004, 0.03}).Draw(r, "lag"),
		}
		commands := rapid.SliceOfN(rapid.Float64Range(-2, 2), 8, 8).Draw(r, "commands")
		drive := (&Set{Actuators: []Actuator{a}}).NewDrive(spec)
		got, current := []float64{0}, 0.0
		for k, command := range commands {
			drive.Apply(got, []float64{command})
			want := 0.0
			for tick := k * parts; tick < (k+1)*parts; tick++ {
				u := 0.0
				if tick >= late {
					u = commands[(tick-late)/parts]
				}
				u = math.Copysign(max(0, math.Abs(u)-a.DeadBand), u)
				current += (u - current) * min(1, period/parts/a.Lag)
				want += current / parts
			}
			if math.Abs(got[0]-want) > 0.01 {
				r.Fatalf("period %d: got %g, want %g", k, got[0], want)
			}
		}
	})
}

func TestReadingsOfASteadyAccelerationAreLateByTheirLag(t *testing.T) {
	const acceleration, lag, count = 3, 0.025, 1e-6
	spec := joint(t)
	for _, speed := range []Sensor{{Lag: lag}, {Lag: lag, Differenced: true}} {
		sensors := (&Set{Sensors: []Sensor{{Resolution: count}, speed}}).NewSensors(spec, 0)
		readings, time := make([]float64, 2), 0.0
		for k := range 300 { // The angle wraps on the way.
			time = float64(k) * period
			sensors.Read(readings, []float64{spec.States[0].Wrap(acceleration * time * time / 2), acceleration * time})
			want := acceleration * (time - lag)
			if k > 50 && math.Abs(readings[1]-want) > 1e-3 || math.Abs(math.Remainder(readings[0], count)) > 1e-12 {
				t.Fatalf("%+v at %g s: read %g, and the speed should read %g", speed, time, readings, want)
			}
		}
	}
}

func TestADeadBandNarrowsTheLimitsOfTheEffect(t *testing.T) {
	spec := joint(t)
	behind := (&Set{Actuators: []Actuator{{DeadBand: 0.5}}}).Behind(spec)
	if got := behind.Inputs[0].Limits; got != (problem.Interval{Low: -1.5, High: 2.5}) {
		t.Errorf("the effect's limits are %v", got)
	}
	if behind.AsWritten() != spec || spec.Inputs[0].Limits.High != 3 {
		t.Error("the problem as written has changed")
	}
}

func TestADamagedSetIsRefused(t *testing.T) {
	spec := joint(t)
	for k, damage := range []func(*Set){
		func(s *Set) { s.Sensors = s.Sensors[:1] },
		func(s *Set) { s.Sensors[1].Position = 2 },
		func(s *Set) { s.Actuators[0].Delay = 1e9 },
		func(s *Set) { s.Actuators[0].Friction.Size = 1 },
	} {
		set := None(spec)
		damage(set)
		if set.Check(spec) == nil {
			t.Errorf("damage %d passes", k)
		}
	}
}
