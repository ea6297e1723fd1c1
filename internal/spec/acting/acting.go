// Package acting says what an actor is told in each period, and what of its knowledge outlives it.
package acting

import "math"

// Step is what an actor gets. With only Readings, a period has passed under the actor's own last input.
type Step struct {
	Readings []float64
	// Elapsed is the seconds since the last step. 0 means one period.
	Elapsed float64
	// Applied is the mean input that the robot was really given meanwhile, or before a run.
	Applied []float64
	// Nominal is the robot's present input without any excitation. A cost on the input's rate counts from it.
	Nominal []float64
}

// Controller is a policy behind its estimator. One goroutine may use it at a time.
type Controller interface {
	// Act sets the input. It does not allocate. After an error a new run starts.
	Act(u []float64, step Step) error
	// Reset starts a new run.
	Reset()
	// Estimate sets x to the state at the last step.
	Estimate(x []float64)
	// Memory returns what the estimator knows, or nil if there is none or it has seen nothing.
	Memory() *Memory
	// Recall forgets the plan, and carries on a run that another controller began.
	Recall(*Memory)
}

// Handle lets core.Controller carry a Controller without exporting it.
type Handle struct{ controller Controller }

// NewHandle wraps a Controller.
func NewHandle(c Controller) Handle { return Handle{c} }

func (h Handle) unwrap() Controller { return h.controller }

// Of returns the Controller of a *core.Controller.
func Of(c interface{ unwrap() Controller }) Controller { return c.unwrap() }

// Seconds returns the time that a step covers.
func (s Step) Seconds(period float64) float64 {
	const rounding = 1e-4 // of a period, as from stamps in whole nanoseconds
	if s.Elapsed == 0 || math.Abs(s.Elapsed-period) < rounding*period {
		return period
	}
	return s.Elapsed
}

// Metronome counts the whole periods in steps of any length. It carries what is left over to the next,
// so that its count keeps time. Its zero value is at the start of a run.
type Metronome struct{ ahead float64 }

// MostPeriods bounds the count of a step, and so the work of catching up. A longer gap starts a new run.
const MostPeriods = 256

// phaseLock is the share of the remainder that each step drops, which centres the ticks among uneven steps.
const phaseLock = 1.0 / 32

// Count returns the periods in a span of seconds: usually 1, and more after a lost sample.
func (m *Metronome) Count(seconds, period float64) int {
	periods := min(m.ahead+seconds/period, MostPeriods)
	whole := max(0, math.Round(periods))
	m.ahead = (periods - whole) * (1 - phaseLock)
	return int(whole)
}
