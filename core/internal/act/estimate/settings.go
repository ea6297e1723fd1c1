package estimate

// The filter's assumptions. A state's typical rate is its half-range times the task's Frequency.
// Times are in 1/Frequency.
const (
	// The model's error is taken as a noise of this size, which lasts for errorTime.
	restingError = 0.01 // of a typical rate, at all times
	motionError  = 0.1  // of the present rate
	inputError   = 0.15 // of the present input, as from a wrong mass
	bandError    = 0.1  // of the dead band and the dry friction
	errorTime    = 0.25

	// These are standard deviations at the start of a run.
	offsetPrior      = 0.03  // of an input's reach
	disturbancePrior = 0.005 // of a typical rate
	zeroPrior        = 0.03  // radians
	// driftTime is the time in which an offset or a disturbance may change by as much again. A zero stays.
	driftTime = 10.0
	// mostBias bounds each of the three, in its prior's deviations, so that a robot that is held does not wind them up.
	mostBias = 12.0

	// After a gap in the readings that is longer than both of these, the estimate starts afresh.
	gapTime    = 3.0
	gapPeriods = 8

	jitterSteps = 32 // in the running mean of how uneven the steps are

	exactSensor = 1e-6 // of a range: the noise of a sensor without flaws, which keeps the filter regular
	nearGoal    = 0.15 // of each range: the distance within which a disturbance moves the target

	// The compensation for friction and for a dead band changes sign over these widths, so that it does not chatter.
	frictionRamp = 1.0  // of the speed's standard deviation
	bandRamp     = 0.02 // of the dead band
)
