package paths

import (
	"github.com/khjb/khjb/core/internal/act/planner"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// The largest problem that is taken. A step of iLQR costs the cube of their sum.
const maxStates, maxInputs = 16, 8

// defaultSeconds is solver.seconds, by the number of states. The last is for any more.
var defaultSeconds = [...]float64{3, 3, 3, 6, 8, 15, 18, 60}

// The budget.
const (
	cores = 2 // of the nominal machine
	// checkShare of the budget is left for the check, which makes from leastRuns to mostRuns. Under
	// shortSeconds it may make half as many, since they would take longer than the solve.
	checkShare, leastRuns, mostRuns, shortSeconds = 0.15, 16, 100, 10
	// busyShare of its budget is what the actor spends, over the time of the longest path.
	busyShare = 0.1
	// patience is the time that a run may need, in longest paths.
	patience = 1.5
	// searchWork finds the neighbours of a state, and indexWork puts one centre in the tree, in nanoseconds.
	searchWork, indexWork = 45000, 600
	// The paths may take memoryShare of solver.memory, and mostBytes. The rest is for
	// their index, and for the copies that are made on the way to the file and back.
	memoryShare, mostBytes = 0.08, 100e6
	mostWorkers            = 32 // Each has about a megabyte of workspace.
)

// The grid. Times are in 1/Frequency.
const (
	// A step is at most longestSpan, and a usual path has about usualSteps of them.
	longestSpan, usualSteps = 0.35, 110
	// If the goal is unstable, at a rate of over leastGrowth·Frequency, a step may instead be
	// growthSpan over that rate, up to widestSpan.
	leastGrowth, growthSpan, widestSpan = 0.02, 0.3, 1.5
	// With at least reserveStates, paths then keep a reserve of each input. With fewer, a plan is mended
	// quickly, and a weak motor that pumps for long needs all that it has.
	reserve, reserveStates = 0.1, 5
	// A path may have leastSteps to mostSteps, and be longestPath times as long as a usual one of at least leastTime.
	leastSteps, mostSteps, longestPath, leastTime = 16, 500, 2.5, 8
	// openHorizon is the length of every path where there is no LQR, unless the problem gives one.
	openHorizon = 25
	// stepError is the integrator's error in one step, in halves of the ranges, that accurateShare of steps are under.
	stepError, accurateShare = 3e-4, 0.95
	// usualQuantile of the pilot's paths are no longer than a usual one.
	usualQuantile = 0.75
	// A step of several periods has at most mostSubsteps, and MaxStep is cut into at most about finestSubstep.
	mostSubsteps, finestSubstep = 2.5, 3
	// The grid is chosen on pilotPaths, in rounds of pilotJobs, within one part in pilotParts of the budget.
	pilotPaths, pilotJobs, pilotParts = 12, 8, 10
	// Paths end, and LQR takes over at the earliest, where handoverCost of a typical path's cost is left.
	handoverCost = 0.01
	// leastTypical, in CostScale/Frequency, bounds that cost from below.
	leastTypical = 1e-3
	// mostArrival bounds the end of a path, in LQR's levels.
	mostArrival = 100
)

// The centres.
const (
	spacing = 3 // steps from one to the next
	// tailShare of its cost is left where a path's centres stop. Paths that start there cover the rest.
	tailShare = 0.15
	// A search looks into so many leaves of the tree, for so many centres. At takes fewer, for maps.
	searchCentres, leaves, valueCentres, valueLeaves = 96, 48, 12, 4
	// The tree's metric is V's median curvature to this power: a half would trust it wholly.
	metricPower, metricSamples, leastCurvature = 0.4, 200, 0.01
	// farthest, in the metric's units, keeps a wild state's distance finite in single precision.
	farthest = 1e6
	// A neighbour is ranked by its estimate + uncertaintyLinear·h + uncertaintyRoot·√(h·Typical), where h = ½δᵀVxx·δ.
	// A cheap path that is far away by h can seldom be moved that far within the limits of the inputs.
	uncertaintyLinear, uncertaintyRoot = 4, 2
)

// The starts of paths.
const (
	// A share of them is near the resting state, or a larger one near that and the problem's own starts.
	restShare, listedShare = 0.08, 0.3
	// Another is near a stored path. Each kind is off by up to so much of each range.
	perturbedShare, usualNudge, perturbedNudge = 0.2, 0.025, 0.06
	// The others have speeds of up to fastest of their ranges, and other states over at least leastSpread of theirs.
	fastest, leastSpread = 0.6, 0.55
	// mostDraws are made for a start that is outside every obstacle.
	mostDraws = 20
)

// Random initial guesses.
const (
	regulatedShare = 0.3 // are on top of LQR
	mostCycles     = 5   // of a sinusoid
	// The first are up to longestGuess of the grid's steps, and down to shortestGuess of that.
	// Later ones are between shorter and longer times a stored path.
	longestGuess, shortestGuess, shorter, longer = 0.6, 0.1, 0.5, 1.3
	// guessForwards is about the work of a step of a guess, in steps of a trial.
	guessForwards   = 4
	guideIterations = 40
	// A guide is followed to within guideLevels of Arrival, and takes guideWork nanoseconds for an input.
	guideLevels, guideWork = 10, 1200
)

// Searches.
const (
	// storeTolerance is the share of its cost that is not worth an iteration of a path to be stored.
	storeTolerance = 5e-4
	// The most iterations: for a guess, and for a path to be stored.
	guessIterations, polishIterations = 120, 20
	// A neighbour is tried if its estimate is under estimateBound times the cost to beat.
	estimateBound = 1.05
)

// Growth.
const (
	// A round has roundShare as many jobs as there are paths, from leastJobs to mostJobs.
	roundShare, leastJobs, mostJobs = 0.08, 16, 500
	// revisitShare of them solve an old path again, so that a better swing spreads. It must gain leastGain.
	revisitShare, leastGain = 0.35, 2e-3
	// A job tries so many neighbours. On a revisit it skips each with the chance skipShare.
	candidates, skipShare = 3, 0.2
	// It also tries a guess with the chance guessShare, and always while there are under youngPaths.
	guessShare, youngPaths = 0.2, 30
	// Regret is averaged over about regretJobs, from firstRegret. Without solver.seconds, growth
	// stops at enoughRegret. A start that no neighbour reaches counts as unreachedRegret.
	regretJobs, firstRegret, enoughRegret, unreachedRegret = 300, 0.05, 0.002, 0.1
)

// The planner's guide.
const (
	// A period may spend what the planner has room for, but at most mostActWork nanoseconds.
	mostActWork = 4e6
	// Without LQR every plan is long, and there is one to the end of a run. So that bound is multiplied by
	// openFactor while a plan costs over openStake of a typical path, and by idleFactor afterwards.
	openFactor, idleFactor, openStake = 3, 0.15, 0.05
	// LQR's path is tried within lqrLevels of Arrival.
	lqrLevels = 10
	// Once eagerCandidates in a row have lost, only neighbours that promise a clear win are tried.
	eagerCandidates = 20
	// So many candidates are remembered, and not tried again.
	// With no plan, random guesses join in after neighboursBeforeGuess.
	remembered, neighboursBeforeGuess = 24, 6
	// The brake looks brakeSteps ahead.
	brakeSteps = 25
	// brakeDrag, in CostScales, is what the brake charges for a speed of half its range.
	brakeDrag = 25
)

// Random streams.
const streamCosts, streamActor, streamJobs = 31, 33, 1000

func actBudget(t *plant.Task, factor float64) int {
	return min(planner.Room(t), int(factor*mostActWork))
}
