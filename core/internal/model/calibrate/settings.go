package calibrate

// The filter. Sizes are shares of a state's scale in the logs, and times are in the problem's Timescale.
const (
	startDeviation = 0.3  // of a state at the start of a segment
	firstNoise     = 0.01 // of a sensor, before it is tuned
	leastNoise     = 1e-4 // below it, the error is the integrator's
	firstProcess   = 0.05 // that the process noise causes in one Timescale, before it is tuned
	leastProcess   = 1e-4
	longestSubstep = 0.2
	leastSubsteps  = 2 // so that a delay within a step is resolved
)

// The loss.
const (
	// Noise levels maximise a Student's t likelihood with these degrees of freedom.
	// At studentScale, the levels that it finds for normal noise are the true ones.
	studentDegrees, studentScale = 6.0, 0.77
	// A step counts for half where the sum of the innovations within pushReach steps is pushLevel times its usual size.
	// That discounts pushes which no column records. The usual variance is at least leastPush of white noise's.
	pushReach, pushLevel, leastPush = 6, 2.4, 0.25
	// Innovations of real logs are correlated. Sums over blockSteps are taken to be independent.
	blockSteps = 40
)

// The search.
const (
	differenceStep = 1e-5 // of a parameter's Unit
	mostIterations = 10   // of Levenberg–Marquardt, between two choices of parameters
	mostRounds     = 6    // of such choices
	converged      = 1.0  // a fall in χ² that is not worth another iteration
	tuningSteps    = 3000 // on which noise levels are tuned
	// A parameter of Cost 1 must lower χ² by leastGain, after allowing for correlation, and by a share of it.
	leastGain, leastShare = 12.0, 0.002
)

// Flaws.
const (
	// MostDelay is the longest delay or lag that is looked for, in Timescales or periods, whichever is longer.
	MostDelay  = 12
	leastDelay = 0.15  // periods; a controller gains nothing from knowing of less
	leastBand  = 0.005 // of an input's scale
	mostBand   = 0.7   // of an input's largest recorded size
)
