package calibrate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

// addFlaws adds a delay, a lag and a dead band for each input, and then a lag for each sensor.
// A lag that the problem states for a sensor is fixed.
func (f *Fit) addFlaws() {
	spec := f.Spec
	longest := min(MostDelay*max(f.Timescale, spec.Period), problem.MaxDelayPeriods*spec.Period)
	duration := func(guess float64) Parameter {
		return Parameter{
			Value: min(guess, longest), Free: guess > 0, Within: problem.Interval{High: longest}, Unit: f.Timescale,
			Prior: longest, Cost: 1, Least: leastDelay * spec.Period, FixedPrior: spec.Period,
		}
	}
	for j := range spec.Inputs {
		// To first order a short lag is a delay, so the fit would never find one if it started at 0.
		const lagShare = 0.3
		scale := f.Scales[len(spec.States)+j]
		lag := duration(lagShare * f.Delay)
		lag.Cost, lag.FixedPrior = 2, 0
		f.all = append(f.all, duration((1-lagShare)*f.Delay), lag, Parameter{
			Within: problem.Interval{High: mostBand * f.largestCommand(j)}, Unit: scale, Prior: scale, Cost: 2,
			Least: leastBand * scale, FixedPrior: scale / 10,
		})
	}
	for i, state := range spec.States {
		lag := Parameter{Value: state.Lag, Within: problem.Unbounded}
		// A lag in every sensor is the same as one in the inputs, so positions are taken to have none.
		if f.Read[i] && !f.Position[i] && !spec.Has(fmt.Sprintf("states[%d].lag", i)) {
			lag = duration(0)
		}
		f.all = append(f.all, lag)
	}
}

// largestCommand is kept within the limits, so that a dead band cannot swallow them.
func (f *Fit) largestCommand(j int) (largest float64) {
	for _, segment := range f.Segments {
		largest = max(largest, floats.Norm(segment.Commands[j], math.Inf(1)))
	}
	limits := f.Spec.Inputs[j].Limits
	return min(largest, max(-limits.Low, limits.High))
}

// Flaws returns the rig's flaws, as fitted. It is never nil.
func (f *Fit) Flaws() *flaws.Set { return f.flawsOf(f.values()) }

func (f *Fit) flawsOf(values []float64) *flaws.Set {
	set, rest := flaws.None(f.Spec), values[f.flawsAt:]
	for j := range set.Actuators {
		set.Actuators[j], rest = flaws.Actuator{Delay: rest[0], Lag: rest[1], DeadBand: rest[2]}, rest[3:]
	}
	copy(set.Sensors, f.Sensors)
	for _, i := range f.read {
		sensor := &set.Sensors[i]
		sensor.Lag = rest[i]
		extra := f.noise[i] - f.leastNoise(i)
		if !f.Spec.Has(fmt.Sprintf("states[%d].sensor_noise", i)) && extra > f.leastNoise(i) {
			sensor.Noise = math.Sqrt(extra)
		}
	}
	return set
}
