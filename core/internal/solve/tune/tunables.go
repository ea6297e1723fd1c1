package tune

// Times are in units of 1/Frequency, and values of V in CostScale/Frequency, unless a comment says otherwise.

// The budget. Seconds are of a nominal machine with two cores.
const (
	// mostSeconds stands for solver.seconds where the cost is still falling, or no lattice works.
	mostSeconds = 10
	// Shares of the seconds: for the finest solve, for one trial or a budgeted check, and for any other check.
	finestShare, runsShare, checkShare = 0.35, 0.06, 0.12
	// memoryShare of solver.memory goes to the finest lattice; the rest is for the one before it, and the file.
	memoryShare = 0.8
	// A trial makes usualRuns, or half as many if they would outlast its solve. If they are slow it makes as few as
	// leastTrialRuns: the fewest that can rank two policies.
	leastTrialRuns, usualRuns = 8, 32
	// The check makes usualRuns too, unless they are slow. With solver.seconds it makes what they buy.
	leastCheckRuns, mostCheckRuns = 16, 100
)

// Trials.
const (
	// leastSaving is the share of the cost that a setting must save.
	leastSaving = 0.002
	// A lattice that changes the cost by under leastChange is the last: the next would change it by about a third
	// of that. If the next would take s > 1 seconds, the bound is s² times as high.
	leastChange = 0.01
	// Shares of the runs that settle: under the first a policy is lost, and over the second it works.
	lostShare, workingShare = 0.5, 0.9
	// breachCharge is the share added to the cost of a run that breaks a constraint: more than a cut corner saves.
	breachCharge = 0.2
)

// The timing model, in nanoseconds of one core. BenchmarkTimingModel measures how far off it is.
const (
	nominalCores = 2
	workNanos    = 0.7 // a unit of the model's Work
	plainNanos   = 3e3 // a period of a run under the plain policy
	busyShare    = 0.5 // of its usual budget, which the planner spends
	// A derivative's overhead; and storing a flow, with its share of its centre's cost and first value.
	derivativeNanos, recordNanos = 35, 60
	// Reading a flow's end in a sweep: a fixed part, and one for each corner of its cell.
	sweepNanos, cornerNanos = 1.5, 0.28
)

// Lattices.
const (
	leastPerAxis = 7       // centres, under which a policy is a guess
	mostPerAxis  = 450     // past which no policy gains
	mostOnALine  = 4000    // the same for a problem of one state
	mostCentres  = 1 << 29 // so that a cell's index fits in 32 bits
	// The first lattice has this many centres on each axis of a plane, or in all: enough to show where to refine.
	firstPerAxis, firstCentres = 45, 26_000
	// Each has growth times the centres of the last, so that all the coarse ones cost a fifth of the finest.
	growth = 6
	// A solve ends when V changes by less than this a second, in CostScales.
	tolerance = 1e-3
	// An input has usualLevels, or fewer if a centre would then read V over mostReads times in a sweep. Mixing two
	// levels blurs V as a cell does, so on a line or a plane, where cells are small, a lone input has fineLevels.
	usualLevels, fineLevels, mostReads = 9, 13, 400
	mostLevels                         = 10_000 // combinations of them
)

// Their layout.
const (
	bins = 96 // in which an axis's density is held
	// blurPasses of a three-bin mean spread a visit over about three bins, since a few runs stand for all.
	blurPasses = 12
	// The first density falls as 1/√(1 + crowding·offset²), with the offset in half-ranges.
	crowding = 4
	// adaptedShare of the density follows the runs; the rest keeps other starts served.
	adaptedShare = 0.4
	// boxCharge, in typical values of V, is for meeting an obstacle or landing a whole range outside the box.
	// It is above what a way round is likely to cost.
	boxCharge = 3
	// Levels of an input crowd within this share of the size at which it costs a CostScale.
	usualInput = 0.3
)

// The solver's step and horizon.
const (
	// τ is one of these times (centres on an axis)^(−2/3). A look-ahead that ends in LQR mends a switch that
	// comes late, and gains from less blur. A run that switches late on its way to `until` must turn back.
	plannedTau, plainTau, untilTau = 3.1, 1.8, 1.1
	// The horizon: while few runs arrive, and for the first solve.
	usualHorizon, longestHorizon = 10, 150
	// A run is given patienceMargin times what workingShare of them need, and at least this long and so many periods.
	patienceMargin, leastPatience, leastPeriods = 3, 25, 40
)

// The handover to LQR.
const (
	pinSamples = 8000 // states of its basin, whose nearest centres are pinned
	// Its level rises by handoverFactor, at most handoverMoves times once the plain policy works.
	handoverFactor, handoverMoves = 3, 3
	// guideLevel is how far LQR's value guides a plan where the plain policy is lost.
	guideLevel = 10
)

// The look-ahead.
const (
	planStep, planSteps = 0.085, 39 // to past the top of a swing
	leastPlanSteps      = 8         // a shorter plan adds nothing to V
)

// A goal that is a motion. Costs are a second, and shares are of the way from the least q.
const (
	motionSaving = 0.03 // of the steady state's cost, which staying in motion must save
	// A run has settled within motionSpread of the usual run's cost plus motionSlack, but no more than
	// mostMotionSlack, of the cost that betterShare of the runs are under. The slacks are in CostScales.
	betterShare, motionSpread, motionSlack, mostMotionSlack = 0.25, 0.5, 0.005, 0.25
)
