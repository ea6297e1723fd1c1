// Package clock measures ages, in simulated time where there is any, without mixing clocks.
package clock

import "time"

// Instant is a reading of the steady clock and, if it was running, of the simulated one.
type Instant struct {
	Steady time.Duration
	// Simulated is how far /clock has run forwards, leaving out its jumps back.
	Simulated time.Duration
	Ticking   bool
	// Abandoned says that the simulator has gone, so a clock that stands still is no pause.
	Abandoned bool
}

// Since returns the age of an earlier instant. Under a simulated clock it is
// the lesser of the two ages, so that nothing expires in a pause or in a slow
// simulation, nor by one tick of a coarse clock.
func (i Instant) Since(earlier Instant) time.Duration {
	age := i.Steady - earlier.Steady
	if earlier.Ticking && !i.Abandoned {
		return min(age, i.Simulated-earlier.Simulated)
	}
	return age
}

// Before returns the instant that lay a span of steady time earlier.
func (i Instant) Before(span time.Duration) Instant {
	i.Steady -= span
	return i
}

// silence is how long /clock may be missing before what arrives is aged by the steady clock alone.
const silence = time.Second

// Simulation follows /clock. Its zero value has heard nothing.
type Simulation struct {
	Time            time.Duration // the last that was heard
	progress, heard time.Duration
	started         bool
}

// Tick takes a message of /clock, which arrived at a reading of the steady clock.
func (s *Simulation) Tick(simulated, steady time.Duration) {
	if s.started {
		s.progress += max(0, simulated-s.Time)
	}
	s.Time, s.heard, s.started = simulated, steady, true
}

// At returns the instant that a reading of the steady clock belongs to.
func (s *Simulation) At(steady time.Duration) Instant {
	return Instant{Steady: steady, Simulated: s.progress, Ticking: s.started && steady-s.heard < silence}
}
