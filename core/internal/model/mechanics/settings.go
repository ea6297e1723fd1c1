package mechanics

// Errors here are root-mean-square misses, relative to the root mean square of what is predicted.
const (
	// exactError ends the search. It allows for answers in single precision, or printed to six digits.
	exactError = 1e-5
	// roundingError is too small to be worth a term or a step.
	roundingError = 1e-10
	// worthLarger is the share of the error under which a larger dictionary must come to replace a smaller.
	worthLarger = 0.5
	// pruningLoss is the factor by which dropping terms may raise the error.
	pruningLoss = 1.2

	// maxTerms bounds a regression, which takes cubic time. A chain of four hinges has about 460.
	maxTerms = 1000
	// maxDegree is the highest harmonic or power of one joint. Only a spring that is not linear needs over 2.
	maxDegree = 10
	// maxExponent is the highest power of an input. It brings a tangent or a sine within 1e-4 over a radian.
	maxExponent = 7
	// maxCyclic is the most joints without a position. More are a sign of states that are not joints at all.
	maxCyclic = 2
	// maxPermuted is the most joints whose every order is tried.
	maxPermuted = 4
	// usualSamples are enough for a small dictionary; a large one gets rowsPerTerm equations for each term,
	// and is skipped if there are under leastRowsPerTerm.
	usualSamples, rowsPerTerm, leastRowsPerTerm = 384, 4, 1.5

	// maxIterations bounds the steps of Levenberg–Marquardt, each of which must leave under stalled of the error.
	maxIterations, stalled = 16, 0.9

	// usualSlip, in m/s or rad/s, is the first guess at the width of dry friction: that of khjb's own simulators.
	usualSlip = 0.05
	// narrowestSlip and widestSlip bound that width, as shares of the velocity's range.
	narrowestSlip, widestSlip = 1e-4, 0.1

	// M must be positive definite at massChecks states, in a box that is massMargin ranges wider on each side:
	// plans stray outside the ranges, and must not meet a singularity there.
	massChecks, massMargin = 256, 0.25
)
