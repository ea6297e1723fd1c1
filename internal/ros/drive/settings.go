package drive

import "time"

// The watchdog and the safe effort.
const (
	leastTimeout   = 100 * time.Millisecond // The default timeout outlasts an ordinary stall of a thread,
	timeoutPeriods = 3                      // and two lost states.

	idle = 10 * time.Millisecond // bounds the sleep of Tend's caller, which other goroutines do not wake

	// A subscriber may be best-effort. If half of all messages are lost, 20 fail once in a million.
	safeRepeats  = 20
	safeInterval = 10 * time.Millisecond
	connecting   = time.Second // A new subscriber's side may connect later than ours, so the repeats last this long.
	reassure     = time.Second // between safe efforts after those, while joint states are missing

	pauseNotice = time.Second // of wall time with no joint state, before a pause is reported
)

// A policy that needs more than this share of its period, on average, gets only the newest state.
const (
	slowShare    = 0.8
	thinkingSpan = 16 // answers in that running mean
)

// A caller that picks the states itself may bring them this many times closer together than the period.
const prepacedSlack = 16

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
	windowDelays   = 5    // at least, in a window: a delay d then explains at most 2d/5d of its travel
	longestWindow  = 2.0  // closes a window in which little has moved
	windowTravel   = 0.05 // closes a window
	longestStep    = 4    // periods between two states, beyond which the effort in between is unknown

	errorFloor  = 0.01 // is never a mismatch
	errorShare  = 0.5  // of the expected travel, is not either: masses may be off by a factor of 1.5
	noiseSigmas = 4    // of the problem's process noise, likewise

	// A bad window adds 1 to the score, and a good one takes off forgiveness. One push is no mismatch.
	alarmScore  = 3.0
	forgiveness = 0.5
)
