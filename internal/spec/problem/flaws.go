package problem

import (
	"cmp"
	"fmt"
	"slices"
)

// MaxDelayPeriods bounds an input's delay. The controller simulates the whole delay in each period.
const MaxDelayPeriods = 200

// Sensor says how a state's reading differs from the state.
type Sensor struct {
	Resolution  float64 `mapstructure:"resolution"`   // one count, in the state's unit
	Lag         float64 `mapstructure:"lag"`          // seconds; the time constant of a first-order filter
	SensorNoise float64 `mapstructure:"sensor_noise"` // a standard deviation, in the state's unit
	Measured    bool    `mapstructure:"measured"`
}

// Actuator says how an input's effect differs from its command.
type Actuator struct {
	Delay    float64 `mapstructure:"delay"`     // seconds
	Lag      float64 `mapstructure:"lag"`       // seconds; the time constant with which the effect follows
	DeadBand float64 `mapstructure:"dead_band"` // The effect is sign(u)·max(0, |u| − DeadBand).
}

func (s *Spec) checkFlaws() error {
	if err := s.checkFlawSizes(); err != nil {
		return err
	}
	if !slices.ContainsFunc(s.States, func(state State) bool { return state.Measured }) {
		return s.Errorf("states[0].measured", "is false for every state; feedback needs at least one sensor")
	}
	for i, state := range s.States {
		key := fmt.Sprintf("states[%d]", i)
		if !state.Measured && (state.Resolution > 0 || state.Lag > 0 || state.SensorNoise > 0) {
			return s.Errorf(key+".measured", "is false, so %q has no sensor to have a resolution, a lag or noise; remove them", state.Name)
		}
		if state.Resolution > state.Range.Width()/2 {
			return s.Errorf(key+".resolution", "is %g, over half of the range; give the size of one count in the state's unit, as in 2*pi/2048", state.Resolution)
		}
	}
	for j, input := range s.Inputs {
		if reach := max(-input.Limits.Low, input.Limits.High); input.DeadBand >= reach {
			return s.Errorf(fmt.Sprintf("inputs[%d].dead_band", j), "is %g, so no command within the limits of ±%g does anything; give it in the input's unit", input.DeadBand, reach)
		}
	}
	return nil
}

// checkFlawSizes also holds for a stored problem.
func (s *Spec) checkFlawSizes() error {
	var err error
	for i, state := range s.States {
		key := fmt.Sprintf("states[%d]", i)
		err = cmp.Or(err, s.notNegative(key+".resolution", state.Resolution),
			s.notNegative(key+".sensor_noise", state.SensorNoise), s.checkDelay(key+".lag", state.Lag))
	}
	for j, input := range s.Inputs {
		key := fmt.Sprintf("inputs[%d]", j)
		err = cmp.Or(err, s.checkDelay(key+".delay", input.Delay), s.checkDelay(key+".lag", input.Lag),
			s.notNegative(key+".dead_band", input.DeadBand))
	}
	return err
}

func (s *Spec) checkDelay(key string, seconds float64) error {
	if periods := seconds / s.Period; periods > MaxDelayPeriods {
		return s.Errorf(key, "is %g s, which is %.0f periods; the limit is %d. It is in seconds, so 30 ms is 0.03", seconds, periods, MaxDelayPeriods)
	}
	return s.notNegative(key, seconds)
}

// WithInputLimits returns a copy that has other limits, as a solver needs behind a dead band.
func (s *Spec) WithInputLimits(limits []Interval) *Spec {
	other := *s.AsWritten()
	other.Inputs, other.written = slices.Clone(other.Inputs), s.AsWritten()
	for j := range other.Inputs {
		other.Inputs[j].Limits = limits[j]
	}
	return &other
}

// AsWritten undoes WithInputLimits.
func (s *Spec) AsWritten() *Spec { return cmp.Or(s.written, s) }
