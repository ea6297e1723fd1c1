package logs

// The limits. An hour of two joints at 1 kHz is about 1 GB of text, and 25 million numbers.
const (
	maxFileBytes = 16 << 30 // of a text log; a bag has no limit
	maxLineBytes = 1 << 20
	maxColumns   = 16384
	maxNumbers   = 250_000_000 // in the columns that are used, over all files
	maxPreamble  = 1000        // lines above the first row
	maxQuoted    = 100         // lines inside one pair of quotes
	maxSpares    = 16          // columns that may stand in for the inputs
	maxTopics    = 4096        // of a bag
	maxStates    = 100_000     // in a file of starts
	largest      = 1e100       // bounds a value, so that its square is finite
)

// Memory, measured from reading a log to saving its policy.
const (
	bytesPerNumber = 48        // with the copies that growing, aligning and learning make
	reservedBytes  = 128 << 20 // for the solver, whatever the log's size
	manyRows       = 1 << 18   // leave enough garbage to be worth a collection
)

// Text.
const (
	sampleLines    = 100      // show a file's form; they are the last of those that a preamble could fill
	maxSampleBytes = 16 << 20 // ends the search for them in a file of very long lines
	fewLines       = 3        // may be skipped in any log that has four rows for each
	mostSkipped    = 0.05     // of the rows: a status line a second at 20 Hz. More suggests a misread file.
	spikeSteps     = 20       // A time this many steps from both its neighbours has lost or gained a digit.
	arrivalJitter  = 0.06     // s; a terminal stamps lines as USB and its own buffer deliver them
	arrivalPause   = 0.25     // s; a longer wait for a line is not jitter
	stepTolerance  = 0.02     // of the period, within which the velocities must confirm it as the rows' step
)

// Stretches.
const (
	leastRows     = 5    // in the shortest stretch worth keeping
	pauseMedians  = 4.5  // A step this many times the median is a pause: three lost rows in a row are not.
	pauseBursts   = 2.5  // times the ninth decile, for messages that come in bursts
	silentSteps   = 2    // pauses' lengths, after which a steady command has stopped
	mostRepeats   = 0.05 // of the messages of a command sent on change; rounding repeats a few
	sparseSteps   = 1.5  // states' steps between commands, above which they do not keep pace
	leastBlackout = 0.25 // s without states, after which the recorder may have lost a command too
)

// The clocks of a bag, in seconds.
const (
	mostLatency  = 0.05 // from a stamp to its receipt; more, or under leastLatency, shows another clock
	leastLatency = -0.002
	mostSkew     = 0.1 // between the stamps of two topics on one clock
	restartJump  = 1.0 // A receipt this much before the last one shows that the recorder's clock restarted.
)
