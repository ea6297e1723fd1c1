package tune

// Times are in units of 1/Frequency, and values of V in CostScale/Frequency, unless a comment says otherwise.

// The budget, in seconds of a nominal machine of two cores.
var usualSeconds = [...]float64{3, 3, 6, 10, 15, 20} // by the number of states

const (
	// Under this many seconds there is no room to compare settings, and the usual ones are taken.
	searchSeconds = 2
	// Shares of the budget: for the finest solve, for all trials, for one with a look-ahead, and for the check.
	finestShare, trialsShare, plannedTrialShare, checkShare = 0.35, 0.4, 0.04, 0.06
	// plainTrialShare goes to one trial of the plain policy. There are about a dozen.
	plainTrialShare = 0.015
	// memoryShare of solver.memory goes to the finest lattice; the rest is for the one before it, and the file.
	memoryShare = 0.8
	// Runs in a trial and in the check: from the fewest that can rank two policies, to as many as still help.
	leastPlannedRuns, leastPlainRuns, mostTrialRuns = 8, 12, 96
	leastCheckRuns, mostCheckRuns                   = 16, 100
)

// The timing model, in nanoseconds of one core. BenchmarkTimingModel measures how far off it is.
const (
	nominalCores = 2
	workNanos    = 0.7 // a unit of the model's Work
	plainNanos   = 3e3 // a period of a run under the plain policy
	busyShare    = 0.5 // of its usual budget, which the planner spends
	// A centre's cost and first value; a derivative's overhead, fixed and for each state; and storing a flow.
	centreNanos, derivativeNanos, derivativeStateNanos, recordNanos = 160, 15, 6, 30
	// Reading a flow's end in a sweep: a fixed part, and one for each corner of its cell.
	sweepNanos, cornerNanos = 1.5, 0.28
)

// Lattices.
const (
	leastPerAxis = 7       // centres, under which a policy is a guess
	mostPerAxis  = 450     // past which no policy gains
	mostOnALine  = 4000    // the same for a problem of one state
	mostCentres  = 1 << 29 // so that a cell's index fits in 32 bits
	// Without solver.seconds, a lattice of at least ampleStates stops at ampleCentres if the plain policy works on a
	// coarser one. The look-ahead then gains no more from it: the cartpole costs the same from 0.6 to 3 million.
	ampleStates, ampleCentres = 4, 1.2e6
	ampleCheckRuns            = 32     // keep its check short beside so quick a solve; a close call gets more
	mostLevels                = 10_000 // combinations of the inputs' levels
	// The first lattice has this many centres on each axis, or in all: enough for runs that show where to refine.
	firstPerAxis, firstCentres = 45, 20_000
	// Each lattice has this many times the centres of the last on each axis, or in all, so that all the coarse ones
	// together cost a fraction of the finest.
	axisGrowth, leastGrowth = 1.6, 5
	// A solve ends when V changes by less than this a second, in CostScales. A coarse one need only guide the next.
	coarseTolerance, fineTolerance = 3e-3, 3e-4
)

// Their layout.
const (
	bins = 96 // in which an axis's density is held
	// blurPasses of a three-bin mean spread a visit over about four bins, since a few runs stand for all.
	blurPasses = 24
	// The first density falls as 1/√(1 + crowding·offset²), with the offset in half-ranges.
	crowding = 4
	// The first shares of centres. All of an angle's range is in play; V varies slowly along a state that moves none.
	angleShare, ignoredShare = 1.5, 0.6
	// adaptedShare of the density follows the paths; the rest keeps other starts served.
	adaptedShare = 0.4
	// leastShare of the finest axis's centres go to any other, however flat V is along it.
	leastShare = 0.1
	// Charges, in typical values of V: for landing a whole range outside the box, the same beyond a limit,
	// and for meeting an obstacle. The last two are above what a way round is likely to cost.
	boxCharge, limitCharge, trespassCharge = 3, 30, 2
	// Levels of an input crowd within this share of the size at which it costs a CostScale.
	usualInput = 0.3
)

// The solver's step and horizon.
const (
	tauScale = 1.8 // times (centres on an axis)^(−2/3)
	// τ is searched on a lattice searchShare times smaller than the finest, of at most searchStates. With more,
	// one that is cheap enough is too coarse to tell one τ from another. It changes for a saving of tauSaving.
	searchShare, searchStates, tauSaving = 10, 4, 0.01
	// The horizon: before any run has arrived, for the first solve, and at least.
	usualHorizon, longestHorizon, leastHorizon = 10, 150, 4
	// lateShare of the runs must arrive within the horizon over horizonMargin, and the patience over patienceMargin.
	lateShare, horizonMargin, patienceMargin = 0.9, 1.2, 3
	// A run is given at least this long, and this many periods.
	leastPatience, leastPeriods = 25, 40
)

// longerTaus are tried in turn while they pay, and shorterTaus if the first does not.
var longerTaus, shorterTaus = []float64{1.5, 2.2}, []float64{0.65}

// The handover to LQR.
const (
	// A goal that is very hard to hold is still pinned out to leastPinLevel, from pinSamples states.
	leastPinLevel, pinSamples = 0.005, 30_000
	// The level moves by one of these factors, at most handoverMoves times in a row.
	handoverRise, handoverFall, handoverMoves = 3, 0.2, 3
	// On a coarse lattice it rises faster, up to mostCoarseHandover times the basin's, while too few runs settle.
	coarseHandoverRise, mostCoarseHandover = 4, 16
	// It moves for these savings. The second is with a look-ahead: the plain policy must still work at the new level.
	handoverSaving, plannedHandoverSaving = 2e-4, 0.005
	// guideLevel is how far LQR's value guides a plan where the plain policy is lost.
	guideLevel = 10
)

// Shares of a trial's runs that settle: under the first a policy is lost, and over the second it works.
const lostShare, workingShare = 0.5, 0.9

// What a trial adds to a run's score, as shares of it.
const (
	zigzagCharge, mostZigzagCharge = 0.003, 0.03 // for each swing of an input over its range and straight back
	breachCharge                   = 0.2         // more than cutting a corner could save
)

// The look-ahead.
const (
	planStep, planSteps = 0.08, 26 // about a swing in all
	// finePlanSteps reach past the top of a swing, where the budget is usual and V is fine enough to end a long plan.
	finePlanSteps = 39
	// With up to fewStates, steps are cheap, and short ones can time a switch.
	fewStates, shortPlanStep, shortPlanSteps = 2, 0.048, 45
	leastPlanSteps                           = 8 // a shorter plan adds nothing to V
	// A look-ahead must save planSaving. With constraints it is the safer, and is kept unless it loses planLoss.
	planSaving, planLoss = 0.002, 0.01
	// Where it saves poorValue, V is poor, and far longer plans are tried whatever the budget.
	poorValue = 0.25
	// settledLoss is the share of runs that a look-ahead may fail beyond the plain policy's: one run of a small trial.
	settledLoss = 0.1
)

// A goal that is a motion. Costs are a second, and shares are of the way from the least q.
const (
	motionSaving = 0.03 // of the steady state's cost, which staying in motion must save
	// A run has settled within motionSpread of the usual run's cost plus motionSlack, but no more than
	// mostMotionSlack, of the cost that betterShare of the runs are under. The slacks are in CostScales.
	betterShare, motionSpread, motionSlack, mostMotionSlack = 0.25, 0.5, 0.005, 0.25
)
