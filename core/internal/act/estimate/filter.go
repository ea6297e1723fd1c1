package estimate

import (
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/kalman"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// filter is an extended Kalman filter on
//
//	ẋ = f(x − zero, u + offset) + disturbance.
//
// Its coordinates are x, the output of each sensor's lag, and then the three kinds of bias.
type filter struct {
	plant *plant.Plant
	set   *flaws.Set
	cov   *kalman.Covariance
	step  *kalman.Discretiser

	z            []float64      // the estimate
	labels       []acting.Label // of its coordinates
	sensors      []sensor
	offsets      int // the coordinate of the first input's offset
	zeros        []bias
	disturbances []bias
	priors       []float64 // the standard deviation of each bias, by coordinate
	jitter       float64   // the variance of the time of a reading
	rate         []float64 // ẋ in the last period
	a, b, gb     []float64 // A, B and ΓB there

	before, input, column []float64
}

// bias is a coordinate that belongs to a state.
type bias struct{ at, state int }

// sensor is one that tells something.
type sensor struct {
	state, at int // at is the coordinate that it reads
	variance  float64
	late      float64 // seconds by which the reading may be older than is stated
}

func newFilter(t *plant.Task, set *flaws.Set) *filter {
	n, m, p := len(t.Spec.States), len(t.Spec.Inputs), t.Plant(0)
	f := &filter{
		plant: p, set: set, step: kalman.NewDiscretiser(n),
		priors: make([]float64, n), rate: make([]float64, n), a: make([]float64, n*n), b: make([]float64, n*m),
		gb: make([]float64, n*m), before: make([]float64, n), input: make([]float64, m),
	}
	for i := range n {
		f.labels = append(f.labels, acting.Label{Kind: acting.State, Index: i})
	}
	add := func(kind acting.Kind, index int, prior float64) int {
		f.priors, f.labels = append(f.priors, prior), append(f.labels, acting.Label{Kind: kind, Index: index})
		return len(f.priors) - 1
	}
	for i, given := range set.Sensors {
		if given.Absent || given.Differenced {
			continue
		}
		s := f.newSensor(i)
		if given.Lag > 0 {
			s.at = add(acting.LaggedState, i, 0)
		}
		f.sensors = append(f.sensors, s)
	}
	f.offsets = len(f.priors)
	for j, reach := range t.Reach {
		add(acting.InputOffset, j, offsetPrior*reach)
	}
	for i, state := range t.Spec.States {
		if state.Periodic && t.Model.Uses(i) && !set.Sensors[i].Absent {
			f.zeros = append(f.zeros, bias{add(acting.SensorZero, i, zeroPrior), i})
		}
		if t.Pairs.Velocity[i] == space.None {
			at := add(acting.Disturbance, i, disturbancePrior*f.typicalRate(i))
			f.disturbances = append(f.disturbances, bias{at, i})
		}
	}
	f.z, f.column = make([]float64, len(f.priors)), make([]float64, f.offsets)
	f.cov = kalman.New(len(f.z), f.offsets)
	return f
}

func (f *filter) newSensor(i int) sensor {
	spec, given := f.plant.Spec, f.set.Sensors[i]
	s := sensor{state: i, at: i, variance: given.Variance() + square(exactSensor*spec.States[i].Range.Width())}
	// Beside an encoder, a speed is most often the difference of its counts, whatever the problem says.
	if q := f.plant.Pairs.Position[i]; q != space.None && f.set.Sensors[q].Resolution > 0 {
		s.variance = max(s.variance, square(f.set.Sensors[q].Resolution/(spec.Period+given.Lag))/6)
		s.late = spec.Period
	}
	return s
}

func (f *filter) typicalRate(i int) float64 {
	return f.plant.Frequency * f.plant.Spec.States[i].Range.Width() / 2
}

// start takes the first readings of a run. A state without a sensor is guessed to be as in rest.
func (f *filter) start(readings, rest []float64) {
	clear(f.z)
	clear(f.cov.P)
	clear(f.rate)
	for i, given := range f.set.Sensors {
		f.z[i] = readings[i]
		if given.Absent {
			f.z[i] = rest[i]
		}
		clear(f.column)
		f.column[i] = 1
		for _, s := range f.sensors {
			if s.state == i {
				f.z[s.at], f.column[s.at] = readings[i], 1
			}
		}
		deviation := f.plant.Spec.States[i].Range.Width() / 4
		f.cov.Spread(f.column, square(deviation))
		f.cov.Add(i, square(given.Lag*f.typicalRate(i)))
	}
	for k, prior := range f.priors {
		f.cov.Add(k, square(prior))
	}
	f.correct(readings)
}

// state sets x to the estimate, without the sensors' wrong zeros.
func (f *filter) state(x []float64) {
	copy(x, f.z[:len(x)])
	for _, zero := range f.zeros {
		x[zero.state] -= f.z[zero.at]
	}
}

// flow moves a state on under the mean effect of the commands, with the estimated biases.
func (f *filter) flow(x, effect []float64, span float64) {
	for j := range effect {
		f.input[j] = effect[j] + f.z[f.offsets+j]
	}
	f.disturb(x, span/2)
	f.plant.SubtractFriction(f.input, x, f.set.Actuators, span)
	f.plant.Flow(x, f.input, span)
	f.disturb(x, span/2)
}

func (f *filter) disturb(x []float64, span float64) {
	for _, d := range f.disturbances {
		x[d.state] += span * f.z[d.at]
	}
}

// advance is the time update over about a period.
func (f *filter) advance(effect []float64, span float64) {
	n := len(f.before)
	x := f.column[:n]
	f.state(f.before)
	copy(x, f.before)
	f.flow(x, effect, span)
	for i := range x {
		f.rate[i] = (x[i] - f.before[i]) / span
	}
	f.plant.Linearise(f.a, f.b, f.before, f.input)
	f.setTransition(span)
	for _, s := range f.sensors {
		if s.at != s.state {
			keep, before, after := flaws.Follow(f.set.Sensors[s.state].Lag, span)
			f.z[s.at] = keep*f.z[s.at] + (1-keep)*f.z[s.state] + after*span*f.rate[s.state]
			f.cov.Lag(s.at, s.state, keep, before, after)
		}
	}
	small.AddScaled(f.z[:n], span, f.rate)
	f.cov.Propagate()
	f.addNoise(effect, span)
}

// setTransition fills in the states' rows of F: Φ for x, ΓB for an offset, I − Φ for a zero and Γ for a disturbance.
func (f *filter) setTransition(span float64) {
	n, m := len(f.before), len(f.input)
	f.step.Set(f.a, span)
	if m > 0 {
		small.Mul(f.gb, f.step.Gamma, f.b, m)
	}
	for i := range n {
		row := f.cov.Row(i)
		copy(row, f.step.Phi[i*n:(i+1)*n])
		copy(row[f.offsets:], f.gb[i*m:(i+1)*m])
		for _, zero := range f.zeros {
			row[zero.at] = -row[zero.state]
			if zero.state == i {
				row[zero.at]++
			}
		}
		for _, d := range f.disturbances {
			row[d.at] = f.step.Gamma[i*n+d.state]
		}
	}
}

// addNoise adds Q. The model's error grows with the motion, so the filter leans on its sensors during a swing,
// and on its model, which smooths their counts, near rest.
func (f *filter) addNoise(effect []float64, span float64) {
	spec := f.plant.Spec
	lasting := max(1, errorTime/f.plant.Frequency/span) // in spans
	for j, a := range f.set.Actuators {
		size := square(inputError*effect[j]) + square(bandError*a.DeadBand) + square(bandError*a.Friction.Size)
		f.spread(f.offsets+j, lasting*size)
		f.drift(f.offsets+j, span)
	}
	for _, d := range f.disturbances {
		size := square(restingError*f.typicalRate(d.state)) + square(motionError*f.rate[d.state])
		f.spread(d.at, lasting*size)
		f.drift(d.at, span)
	}
	for i := range spec.States {
		state := &spec.States[i]
		f.cov.Add(i, 2*state.Noise*span+square(exactSensor*state.Range.Width()))
		if v := f.plant.Pairs.Velocity[i]; v != space.None { // The model holds an input that changes within a period.
			f.cov.Add(i, square(motionError*f.rate[v]*span*span))
		}
	}
}

// spread adds a noise that acts as a bias does, for one span.
func (f *filter) spread(at int, variance float64) {
	for i := range f.column {
		f.column[i] = f.cov.Row(i)[at]
	}
	f.cov.Spread(f.column, variance)
}

// drift lets a bias wander, up to the variance that it began with.
func (f *filter) drift(at int, span float64) {
	if prior := square(f.priors[at]); f.cov.Variance(at) < prior {
		f.cov.Add(at, prior*span*f.plant.Frequency/driftTime)
	}
}

// correct is the measurement update.
func (f *filter) correct(readings []float64) {
	for _, s := range f.sensors {
		innovation := f.plant.Spec.States[s.state].Difference(readings[s.state], f.z[s.at])
		variance := s.variance + square(s.late*f.rate[s.state]) + f.jitter*square(f.rate[s.state])
		f.cov.Admit(s.at, innovation, variance)
		f.cov.Read(s.at, variance)
		small.AddScaled(f.z, innovation, f.cov.K)
	}
	for k := f.offsets; k < len(f.z); k++ {
		f.z[k] = max(-mostBias*f.priors[k], min(mostBias*f.priors[k], f.z[k]))
	}
}

func square(x float64) float64 { return x * x }
