package control

// The search for an input that is not affine.
const (
	// searchPoints is the size of the grid of inputs that search starts from, but each has at least three levels.
	searchPoints = 9
	// searchPasses of Newton's method follow, or for a plan's seed one.
	searchPasses = 3
)

// The plain policy's read-out of V. Lengths are in cells of the lattice.
const (
	// readoutCells is the half width of a difference. A much shorter one would see the interpolant's corners.
	readoutCells = 0.7
	// maxPasses bounds the Newton steps, where an input carries the state beyond its last difference.
	maxPasses = 4
	// An input whose range spans scanCells in a period is scanned, at up to maxScan values.
	scanCells, maxScan = 4, 25
	// leastPush is the share of an input's range under which a change is no way out of a dimple in V.
	leastPush = 0.25
)

// An input near an obstacle is replaced if it loses both of these, in a step of the solver.
const (
	lostProgress = 0.5   // of the running cost; standing still loses all of it
	valueRipple  = 0.005 // of CostScale, so that V's own error does not throw the input about near the goal
)

// The look-ahead.
const (
	// MaxSteps bounds a plan. One that comes into LQR's region is cut there, but keeps leastSteps.
	MaxSteps, leastSteps = 200, 8
	// An urgent call may take iterationsInCall. Otherwise iterationsInStep are spread over the periods of a step.
	// Multipliers converge more slowly than inputs, so with constraints there are constraintFactor times as many.
	iterationsInCall, iterationsInStep, constraintFactor = 4, 2.5, 4
	// Where a step has few periods, an urgent call still does urgentPace times the work of a usual one.
	urgentPace = 3
	// proposeWork is about the nanoseconds of one input from the plain policy.
	proposeWork = 500
	// A push lasts for one part in pushShare of a plan: long enough to commit it to a swing. One
	// that is then reversed lasts for at most one part in longestBang, which leaves the plain policy a third.
	pushShare, longestBang = 5, 3
	// The turns of the guide repeat after cycleOpenings times those of its opening.
	cycleOpenings = 3
	// A candidate may take candidateIterations, since one is too few to tell whether a fall can be caught.
	candidateIterations = 5
	// A plan that ends within arrivedLevels of LQR's region has found its swing, and meets a candidate
	// only once in arrivedSteps.
	arrivedLevels, arrivedSteps = 10, 8
)
