package identify

// Times are in the data's timescale, which is half a window: the time in which the liveliest state moves
// timescaleShare of how far it typically strays.
const timescaleShare = 0.25

// Windows.
const (
	leastWindows    = 30
	searchWindows   = 1500   // on which terms are chosen
	finalWindows    = 20_000 // on which they are fitted
	mostNodes       = 8      // at which a window's integral is taken
	differenceReach = 0.2    // to each side of a central difference
	// blockSpans windows in a row are held out together, so that a model cannot pass by interpolating.
	blockSpans, heldShare = 10, 0.2
	mostTrials            = 300 // of forecasts on held-out stretches
)

// What the readings show by themselves.
const (
	inspectedRows, leastInspected = 4000, 30
	differenceMiss                = 0.05 // of a speed's changes, by which it may differ from a filtered difference
	mostCounts                    = 12   // in a second difference that is tested for being whole
	leastCount                    = 1e-6 // of a range; a finer one is only a logger's rounding
	// leastRatios is how many moving windows it takes to compare a position with a speed.
	leastRatios = 10
	// A speed may be this far from its position's rate: to be its speed at all, and to be taken as exactly that.
	pairMiss, exactMiss = 0.15, 0.02
	// leastFlaw is the error of a reading, in the state's tolerances, that is worth an estimator by itself.
	leastFlaw = 0.005
	// statedBandSlack is how far a dead band may be from the stated one without a warning, as a share of the limit.
	statedBandSlack = 0.03
)

// The first search for the inputs' delay.
const (
	alignStep     = 0.25 // or one row
	alignPatience = 4    // steps past the best so far
	alignWindows  = 500
	clearlyEarly  = 0.75 // of the miss, to which an earlier input must lower it
)

// The share of an input that the state leaves unexplained, below which G is unknown, or uncertain.
const unexcited, barelyExcited = 0.05, 0.2

// The kernel regression.
const (
	cauchyWidth    = 2.385  // in standard deviations: 95% efficient if the noise is normal after all
	leastNoise     = 2e-3   // of the target's size; below it the error is the quadrature's
	mostVariance   = 400    // of a term, in the target's size squared
	oneSigma       = 0.6827 // the quantile of |noise| that is its standard deviation
	folds          = 5
	mostTerms      = 16
	mostTries      = 3   // of the likeliest additions, before a search stops
	mostCandidates = 600 // states from which centres are picked
	// A term must add this much to the log evidence, and more for each window: real noise is not independent,
	// and a term that takes 1% off it is not worth a table.
	termPenalty, windowPenalty = 3, 0.004
	// Lengthscales and the widths of dry friction, in half-ranges.
	shortest, longest      = 1.0 / 16, 4
	sharpest, usualSharp   = 0.01, 0.02
	mostKernels, mostCache = 4, 1 << 24 // The cache is counted in numbers.
)

// The first guess of a mechanical model.
const (
	mostJoints  = 3 // without a model file; the dictionary grows as 5ⁿ
	mostTurns   = 4 // in the range of a joint that may be revolute
	mostGuessed = 40
	// A term of cost 1 must lower the miss by guessShare, and the log likelihood by guessGain.
	guessShare, guessGain = 0.01, 5
	guessFloor            = 0.01 // of a joint's acceleration: the windows are no more accurate
	guessRidge            = 1e-8
	guessIterations       = 12
	robustRounds          = 2
	massStates, boxStates = 16, 64 // at which M is looked at: in the logs, and all over the ranges
	dryCost               = 0.1    // Nearly every joint has some, and a fit without it takes sticking for a weak motor.
	rareCost              = 8      // of a term that a rigid body does not have
)

// The fit of a mechanical model. Sizes of terms are shares of the usual acceleration.
const (
	filterStep              = 1.0 / 3 // or one row
	segmentSteps, mostSteps = 250, 10_000
	stillShare              = 0.02 // of a position's scale, that a segment must move
	weightPrior             = 3
	leastTerm, leastDry     = 0.001, 0.003
	unseenPrior             = 0.05  // the likely size of a term that the logs do not show
	omittedPrior            = 0.005 // and of one that a model file does not have either
	filePrior               = 0.5   // how far a model file's weights may be wrong
	widestFriction          = 0.05  // of a speed's half-range
	widthRange              = 6     // how far below that the width's logarithm may be
	frictionBlend           = 0.02  // of a speed's half-range: see flaws.Friction
	strayForce              = 0.1   // of an input's force on its joint, that it may put on others
	// The mechanical model is kept unless its miss is over worseThanKernel of the kernel's, and over
	// negligibleMiss of the acceleration.
	worseThanKernel, negligibleMiss = 1.5, 0.02
)

// What the data constrains.
const (
	ensembleSize = 16
	// Uncertainty rises from 0 to 1 as the ensemble's standard deviation rises between these shares of a rate.
	knownSpread, unknownSpread = 0.03, 0.08
	mostFieldAxes, fieldCells  = 4, 6
	// For a kernel, it does so as the density of the data falls between these: 1.4 to 2.4 lengthscales from a lone run.
	knownDensity, unknownDensity = 0.4, 0.05
	mostLandmarks                = 2000
	uncertainInput               = 0.1 // of G, that is worth a warning
	poorForecast                 = 0.5 // of a state's change, at which a model is not trusted
)
