package paths

import (
	"github.com/khjb/khjb/core/internal/act/planner"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// The largest problem that is taken. A step of iLQR costs the cube of their sum.
const maxStates, maxInputs = 16, 8

// The budget.
const (
	cores = 2 // of the nominal machine
	// Without solver.seconds, growth stops once a job saves under leastGain of the mean cost, or at mostSeconds.
	leastGain, mostSeconds = 3.5e-5, 60
	// checkShare of solver.seconds, or else of usualSeconds, is left for the check, which makes from leastRuns to
	// mostRuns. Under usualSeconds it may make half as many, since they would take longer than the solve.
	checkShare, leastRuns, mostRuns, usualSeconds = 0.15, 16, 100, 10
	// busyShare of its budget is what the actor spends, over the time of the longest path.
	busyShare = 0.1
	// patience is the time that a run may need, in longest paths.
	patience = 1.5
	// centreWork is about the nanoseconds to put one centre in the tree, or to find and appraise one.
	centreWork = 500
	// The paths may take memoryShare of solver.memory, and mostBytes. The rest is for
	// their index, and for the copies that are made on the way to the file and back.
	memoryShare, mostBytes = 0.08, 100e6
	mostWorkers            = 32 // Each has about a megabyte of workspace.
)

// The grid. Times are in 1/Frequency.
const (
	// A step is at most longestSpan, and a usual path has about usualSteps of them.
	longestSpan, usualSteps = 0.35, 80
	// If the goal is unstable, at a rate of over leastGrowth·Frequency, a step may instead be
	// growthSpan over that rate, up to widestSpan.
	leastGrowth, growthSpan, widestSpan = 0.02, 0.3, 1.5
	// Paths then keep a reserve of each input, unless there is a lattice to recover a swing that falls short.
	reserve = 0.04
	// A path may have leastSteps to mostSteps, and be longestPath times as long as a usual one.
	leastSteps, mostSteps, longestPath = 25, 500, 3
	// unregulatedHorizon is the length of every path where there is no LQR, unless the problem gives one.
	unregulatedHorizon = 25
	// An offset that such a path ends with is charged for stayHorizons more. Closing a small one may take a whole
	// manoeuvre, as for a car beside its place, and that would not pay within the horizon.
	stayHorizons = 3
	// stepError is the integrator's error in one step, in halves of the ranges, that accurateShare of steps are under.
	// A stored path is only a warm start, and may have roughError.
	stepError, roughError, accurateShare = 3e-4, 5e-3, 0.95
	// The task's MaxStep is cut into at most about finestSubstep.
	finestSubstep = 3
	// The grid is chosen on pilotPaths. No job may take over one part in budgetParts of the budget, nor may those.
	pilotPaths, budgetParts = 12, 10
	// Paths end, and LQR takes over at the earliest, where handoverCost of a typical path's cost is left.
	handoverCost = 0.01
	// leastTypical, in CostScale/Frequency, bounds that cost from below.
	leastTypical = 1e-3
)

// The centres.
const (
	spacing = 3 // steps from one to the next
	// tailShare of its cost is left where a path's centres stop. Paths that start there cover the rest.
	tailShare = 0.15
	// A search takes so many centres from the tree, if a period has room, and oldCentres for a file that does not say.
	// At takes fewer, for a report's maps.
	searchCentres, oldCentres, valueCentres = 256, 96, 12
	// The tree's metric is V's median curvature to this power: a half would trust it wholly.
	metricPower, leastCurvature = 0.4, 0.01
	// farthest, in the metric's units, keeps a wild state's distance finite in single precision.
	farthest = 1e6
	// A neighbour is ranked by its estimate + uncertaintyLinear·h + uncertaintyRoot·√(h·Typical), where h = ½δᵀVxx·δ.
	// A cheap path that is far away by h can seldom be moved that far within the limits of the inputs.
	uncertaintyLinear, uncertaintyRoot = 4, 2
	// It is tried if its estimate is under estimateBound times the cost to beat.
	estimateBound = 1.05
)

// The starts of paths.
const (
	// nearShare are near a start that runs begin at, and as many near a stored path, by up to nudge of each range.
	nearShare, nudge = 0.15, 0.05
	// mostDraws are made for a start that is outside every obstacle.
	mostDraws = 20
)

// Random initial guesses.
const (
	regulatedShare = 0.3 // are on top of LQR
	mostCycles     = 5   // of a sinusoid
	// In learning, they have from leastSteps up to longestGuess of the grid's steps.
	longestGuess = 0.6
	// A candidate may take the work of guessForwards rollouts of the longest stored path.
	guessForwards = 4
	// guessIterations is the most that a guess is worth.
	guessIterations = 120
	// guideWork is the nanoseconds that a lattice takes for an input.
	guideWork = 1200
)

// Growth.
const (
	// A round has roundShare as many jobs as there are paths, and at least leastJobs.
	roundShare, leastJobs = 0.08, 8
	// revisitShare of them solve an old path again, so that a better swing spreads. Three poles need that.
	revisitShare = 0.35
	// A job tries so many neighbours.
	candidates = 3
	// A start from which no neighbour reaches the goal has unreachedRegret.
	unreachedRegret = 0.3
	// A task is symmetric if it is so to within symmetryError at symmetryProbes states.
	symmetryProbes, symmetryError = 32, 0.01
	// So many reflections are tried, and so many images of a path are stored.
	mostReflections, mostImages = 1 << 16, 3
)

// The planner's guide.
const (
	// A period may spend what the planner has room for, but at most mostActWork nanoseconds.
	mostActWork = 4e6
	// Without LQR every plan is long, and there is one to the end of a run. So that bound is multiplied by
	// urgentFactor while a plan costs over urgentStake of a typical path, and by idleFactor afterwards.
	urgentFactor, idleFactor, urgentStake = 3, 0.15, 0.05
	// Within lqrLevels of Arrival, LQR's path is tried, and a lattice's run ends.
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
const streamSymmetry, streamCosts, streamActor, streamJobs = 30, 31, 33, 1000

func actBudget(t *plant.Task, factor float64) int {
	return min(planner.Room(t), int(factor*mostActWork))
}
