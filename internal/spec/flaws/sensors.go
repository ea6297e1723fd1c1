package flaws

import (
	"math"
	"math/rand/v2"

	"github.com/khjb/khjb/internal/spec/problem"
)

// Sensors reads a simulated robot once a period, without allocating.
type Sensors struct {
	spec    *problem.Spec
	sensors []Sensor
	source  *rand.PCG
	random  *rand.Rand
	seed    uint64
	started bool
	// Of the last period: the state, each filter's output, and the readings.
	state, filtered, readings []float64
}

// NewSensors returns sensors at the start of a run, whose noise follows from the seed.
func (s *Set) NewSensors(spec *problem.Spec, seed uint64) *Sensors {
	n, source := len(spec.States), rand.NewPCG(seed, noiseStream)
	return &Sensors{
		spec: spec, sensors: s.Clone(spec).Sensors, source: source, random: rand.New(source), seed: seed,
		state: make([]float64, n), filtered: make([]float64, n), readings: make([]float64, n),
	}
}

// noiseStream keeps the sensors' noise apart from the process noise of the same seed.
const noiseStream = 1

// Reset starts a new run.
func (s *Sensors) Reset() {
	s.started = false
	s.source.Seed(s.seed, noiseStream)
}

// Read sets dst to the readings of the state x. A state without a sensor reads NaN.
func (s *Sensors) Read(dst, x []float64) {
	if !s.started {
		copy(s.state, x)
		copy(s.filtered, x)
	}
	for i, sensor := range s.sensors {
		if !sensor.Differenced {
			dst[i] = s.read(i, x[i])
		}
	}
	for i, sensor := range s.sensors {
		if sensor.Differenced && s.started {
			q, period := sensor.Position, s.spec.Period
			rate := s.spec.States[q].Difference(dst[q], s.readings[q]) / period
			s.filtered[i] += (rate - s.filtered[i]) * period / max(period, sensor.Lag+period/2)
		}
		if sensor.Differenced {
			dst[i] = s.filtered[i]
		}
	}
	copy(s.state, x)
	copy(s.readings, dst)
	s.started = true
}

func (s *Sensors) read(i int, x float64) float64 {
	sensor, state := s.sensors[i], &s.spec.States[i]
	if sensor.Absent {
		return math.NaN()
	}
	if sensor.Lag > 0 {
		keep, before, _ := Follow(sensor.Lag, s.spec.Period)
		x += keep*state.Difference(s.filtered[i], x) + before*state.Difference(s.state[i], x)
		s.filtered[i] = x
	}
	if sensor.Noise > 0 {
		x += sensor.Noise * s.random.NormFloat64()
	}
	if sensor.Resolution > 0 {
		x = sensor.Resolution * math.Round(x/sensor.Resolution)
	}
	return x
}
