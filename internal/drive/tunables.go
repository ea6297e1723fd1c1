package drive

import "time"

// The watchdog.
const (
	leastTimeout   = 100 * time.Millisecond // The default timeout outlasts an ordinary stall of a thread,
	timeoutPeriods = 3                      // and two lost states.
	leastLease     = 2                      // periods: one for the next sample to come, and one for its answer
)

// shortestStep is the most steps in a period: a sample that comes sooner is taken to be this late.
const shortestStep = 1000

// A policy is slow if it needs more than this share of its period, on average.
const (
	slowShare = 0.8
	meterSpan = 16  // answers in that running mean
	peakSpan  = 256 // answers over which the longest is forgotten
)

// Excitation stops when a state has used this share of the room from the
// middle of its range to the edge, and starts again well inside.
const (
	stopAt   = 0.9
	resumeAt = 0.7
)

// The monitor. Distances are shares of a state's range, and times are in seconds.
const (
	frozenTime   = 0.5  // of equal readings, at least: a slow driver may repeat itself for less
	frozenTravel = 0.01 // that the model expects meanwhile
	frozenMemory = 5.0  // over which that travel fades, so that a small error of the model never adds up to it

	shortestWindow = 0.2  // averages a sensor's noise
	windowPeriods  = 4    // at least, in a window
	longestWindow  = 2.0  // closes a window in which little has moved
	windowTravel   = 0.05 // closes a window
	longestStep    = 4    // periods between two states, beyond which the effort in between is unknown

	errorFloor  = 0.01 // is never a mismatch
	errorShare  = 0.5  // of the expected travel, is not either
	noiseSigmas = 4    // of the problem's process noise, likewise

	// A bad window adds 1 to the score, and a good one takes off forgiveness. One push is no mismatch.
	alarmScore  = 3.0
	forgiveness = 0.5
)

// The fit of a motor's gain and delay.
const (
	fitMemory  = 0.5 // seconds
	fitPeriods = 10  // at least, in that memory

	leastGain, mostGain = 0.25, 4.0 // of a motor that works: masses may be off by a factor of 4
	faultyGain          = 0.2
	mostDelayError      = 0.08  // seconds,
	leastDelays         = 2     // or this many periods if that is longer
	delayCost           = 0.005 // of Σ felt², for each step away from the stated delay

	clearly      = 3    // times as much is left by the stated motor as by a faulty one
	leastMissing = 0.05 // ranges a second of motion may be lost to friction,
	leastShare   = 0.1  // or this share of what the whole input gives, if that is less
	suspicion    = 1.0  // memories for which a fault must last

	leastSecant = 1e-6 // of an input, for the difference that gives its effect
)

var (
	delaySteps = [...]int{1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64} // periods
	smoothings = [...]float64{0, 0.04, 0.2}                         // time constants, in memories
)
