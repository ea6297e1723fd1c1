package generator

// Errors here are root-mean-square misses, relative to the root mean square of what is predicted.
const (
	// TargetError is the error at which more samples stop paying.
	TargetError = 1e-3
	// MaxCentres bounds a regression, which takes cubic time.
	MaxCentres = 4096
	// maxTuningRows bounds the rows on which lengthscales are chosen.
	maxTuningRows = 400
	// heldOutShare of the rows, and at least leastHeldOut, are held out. As many again choose between fits.
	heldOutShare, leastHeldOut = 0.125, 2
	// exactness is the error of an affine fit that is exact: the rest is float32 or printed digits.
	exactness = 1e-6
	// minorEntry is a share of a row. An entry under that need not be right in its own digits.
	minorEntry = 0.05
	// leastExcitation is the share of an input that the state must leave unexplained, for G to be told from f.
	leastExcitation = 0.02
	// worthKeeping is the log likelihood that a factor or a slope must add.
	worthKeeping = 5.0
)

// The search for a kernel's parameters. Lengths are in half-ranges of their state.
const (
	// The ridge is relative to the kernel's diagonal. Under the least, Cholesky fails on a thousand samples.
	firstRidge, leastRidge, mostRidge = 1e-6, 1e-11, 100
	ridgeGrowth                       = 30 // after Cholesky fails
	// Under the least lengthscale, samples no longer overlap. At the most, a state has no effect.
	firstLengthscale, leastLengthscale, mostLengthscale = 1.5, 0.02, 1e5
	// The width of a smoothed sign, from nearly a jump to nearly a slope.
	firstStep, leastStep, mostStep = 1.0 / 60, 0.001, 0.2
	// stepLengthscale is long beside tanh's range of 2, so that the fit starts out linear in the sign.
	stepLengthscale = 10

	optimiserRuns = 32 // of Rprop, for one family
	// Rprop's steps are in the logarithm of a parameter. The ridge has the furthest to go.
	rpropFirst, rpropFirstOfRidge, rpropLargest = 0.4, 1.5, 2
	rpropGrow, rpropShrink                      = 1.3, 0.5
)

// Tables. A tolerance is relative to the size of the function.
const (
	// maxTableNodes keeps a table to 16 MB.
	maxTableNodes = 1 << 19
	// Tables need be no truer than toleranceShare of the fit's error, but a steady state is sensitive to them.
	toleranceShare, leastTolerance, usualTolerance = 0.25, 1e-4, 2e-3
	// The tolerance of a table that is too large grows by the factor loosening, up to maxTolerance.
	loosening, maxTolerance = 4, 1
	uncertaintyTolerance    = 0.01
	// testLines is how many lines an axis is refined along, for each function.
	testLines = 8
	// lossStates is how many states measure what tables lose.
	lossStates = 128
)
