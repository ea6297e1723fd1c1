package flaws

import (
	"math"

	"github.com/khjb/khjb/internal/spec/problem"
)

// Drive turns each period's command into the input that acts, without allocating.
// Where that changes within a period, as after a delay of 1.5 periods, it gives the period's mean.
type Drive struct {
	spec      *problem.Spec
	actuators []Actuator
	commands  [][]float64 // a ring of the last ones
	latest    int
	effects   []float64 // the output of each lag
}

// NewDrive returns a drive at the start of a run.
func (s *Set) NewDrive(spec *problem.Spec) *Drive {
	d := &Drive{spec: spec.AsWritten(), actuators: s.Clone(spec).Actuators, effects: make([]float64, len(spec.Inputs))}
	longest := 0.0
	for _, a := range d.actuators {
		longest = max(longest, a.Delay)
	}
	whole, _ := Periods(longest, spec.Period)
	d.commands = make([][]float64, whole+2)
	for k := range d.commands {
		d.commands[k] = make([]float64, len(spec.Inputs))
	}
	d.Reset(nil)
	return d
}

// Periods splits a time into whole periods and a share of one more.
func Periods(seconds, period float64) (whole int, share float64) {
	const rounding = 1e-6
	whole = int(seconds/period + rounding)
	share = seconds/period - float64(whole)
	if share < rounding {
		share = 0
	}
	return whole, share
}

// Reset starts a run after a long time under one command. nil means the one nearest to zero.
func (d *Drive) Reset(held []float64) {
	for j, input := range d.spec.Inputs {
		command := input.Limits.Clip(0)
		if held != nil {
			command = held[j]
		}
		for _, past := range d.commands {
			past[j] = command
		}
		d.effects[j] = d.actuators[j].Effect(command)
	}
}

// Apply sends a command, and sets dst to the input that acts until the next. dst may be command.
func (d *Drive) Apply(dst, command []float64) {
	d.Send(command)
	d.Mean(dst, d.effects, 0, 1)
}

// Send starts a period with a command.
func (d *Drive) Send(command []float64) {
	d.latest = (d.latest + 1) % len(d.commands)
	copy(d.commands[d.latest], command)
}

// Retract makes the next command take the place of the latest, which has lasted for much less than a period.
func (d *Drive) Retract() { d.latest = (d.latest + len(d.commands) - 1) % len(d.commands) }

// Kept returns how many of the last commands Sent has.
func (d *Drive) Kept() int { return len(d.commands) }

// Sent returns the command of some periods before the latest. It may be changed.
func (d *Drive) Sent(age int) []float64 {
	return d.commands[(d.latest-max(0, age)+len(d.commands))%len(d.commands)]
}

// Effects returns the output of each lag, for use with Mean.
func (d *Drive) Effects() []float64 { return d.effects }

// Mean sets dst to the mean input over the first share of a period, some periods after that of the latest command,
// which is taken to be repeated. It moves effects, the outputs of the lags, on to the end of that time.
func (d *Drive) Mean(dst, effects []float64, ahead int, share float64) {
	for j, a := range d.actuators {
		whole, early := Periods(a.Delay, d.spec.Period)
		early = min(early, share)
		older := a.Hold(&effects[j], d.Sent(whole + 1 - ahead)[j], early*d.spec.Period)
		newer := a.Hold(&effects[j], d.Sent(whole - ahead)[j], (share-early)*d.spec.Period)
		dst[j] = newer + (older-newer)*early/share
	}
}

// Hold moves the output of the lag on, under a command that has arrived, and returns its mean over those seconds.
func (a Actuator) Hold(effect *float64, command, seconds float64) float64 {
	target := a.Effect(command)
	switch {
	case seconds == 0:
		return target
	case a.Lag == 0:
		*effect = target
		return target
	}
	change := (target - *effect) * -math.Expm1(-seconds/a.Lag)
	*effect += change
	return target - change*a.Lag/seconds
}
