package ilqr

// When to give a search up.
const (
	// CandidateTolerance is the share of its cost that is not worth an iteration, until a path has won.
	CandidateTolerance = 3e-3
	// WarmIterations are enough to move an optimal path to a start nearby.
	WarmIterations = 30
	// A path with defects is pruned at infeasibleMargin over the bound. Any other is pruned
	// if boundSavings more iterations like the last would not bring it under.
	infeasibleMargin, boundSavings = 0.15, 3
	// A warm start has diverged if its forecast grows by divergenceShare.
	divergenceShare = 0.6
	// MostBreach, in clearances, is how far past a constraint a path may be for later iterations to mend it.
	MostBreach = 10
)

// The line search.
const (
	// Trials is the most that one iteration tries.
	Trials = 3
	// shrink multiplies the step length α after a rollout that fails, and grow after one that succeeds at once.
	shrink, grow = 0.35, 2.5
	// leastAlpha is the step length under which the quadratic model is of no use.
	leastAlpha = 2e-3
	// armijo is the share of the predicted saving that a step must achieve.
	armijo = 0.05
	// roundOff is the predicted saving, as a share of the cost, that the error of the Jacobians can hide.
	roundOff = 1e-4
	// followSlack is the share of its cost by which a path may get worse in following its own gains from a new start.
	followSlack = 0.3
)

// Multiple shooting. Lengths are the largest change of any state, in halves of its range.
const (
	// longestStep is how far the linear model is trusted.
	longestStep = 0.5
	// A step shorter than joinLength is tried as a rollout, which may miss its forecast by joinSlack of the cost.
	joinLength, joinSlack = 0.1, 0.03
	// defectCharge is ρ of the merit function, in the path's own cost a second for a defect that grows at Frequency.
	// It is low because the multipliers do the work: at 200, a guess takes twice the iterations.
	defectCharge = 4
	// barrierShare of the path's cost a second is μ, and so about what the barrier costs.
	barrierShare = 0.02
	// entryMargin, as a share of its range, is how far an input is first moved off a limit.
	entryMargin = 0.02
	// toBoundary is the share of an input's slack that one step may use.
	toBoundary = 0.9
	// dualSpread is the factor by which νs may differ from μ.
	dualSpread = 100
)

// Levenberg's damping μ of Quu, in CostScale a second for an input as large as its Reach.
const (
	leastDamping, mostDamping = 1e-2, 1e3
	dampingFactor             = 8
)

// The end of a path.
const (
	// kneeLevel, in CostScale/Frequency, is the δᵀPδ beyond which the terminal cost grows only as a root. Far from the
	// goal a quadratic would swamp the running cost, and make every line search short.
	kneeLevel = 0.2
	// trimShare of LQR's level is where a path is cut. It is under 1, so that a small change does not undo arrival.
	trimShare = 0.4
	// extendShare of its steps are added to a path that ends short of LQR's region.
	extendShare = 0.1
	// That is done once it ends within nearLevels times the level, or once an iteration
	// saves under stalledSaving of the cost or is shorter than stalledLength.
	nearLevels, stalledSaving, stalledLength = 10, 0.03, 0.15
	// guessedDecay is the share of the way to the goal that an added step covers, where LQR would not.
	guessedDecay = 0.1
	// holdParts is the most times that LQR acts within a step that is added.
	holdParts = 5
	// restTime, in 1/Frequency, is how long the last running cost is taken to go on where there is no LQR.
	restTime = 3
)

// Constraints.
const (
	// The augmented Lagrangian's ρ, in CostScales for a slack of the box's width: of a guess, of a stored path,
	// of a plan, and at most. It grows by stiffening each time that a path has nearly converged past a constraint.
	leastRho, warmRho, firmRho, mostRho = 30, 300, 3e3, 1e5
	stiffening                          = 4
	// nearlyConverged is the saving, as a share of the cost, under which the multipliers are updated.
	nearlyConverged = 0.01
	// mostForce, in CostScales, bounds λ, which would grow for ever on a path that cannot keep a constraint.
	mostForce = 1e3
	// The inside of a step is sampled if a slack at its ends is under its length plus nearSlack, in widths of the box.
	nearSlack = 0.01
	// The least slack is sought to within partTolerance of the step, and at least interiorEdge from its ends.
	partTolerance, interiorEdge = 0.01, 0.125
	// A slack s under farSlack that is not in force has the curvature of a barrier, −barrierWeight·log s in CostScales.
	farSlack, barrierWeight = 0.3, 0.01
	// A step through an obstacle, deeper than tunnelDepth, costs tunnelCharge in CostScale/Frequency:
	// more than a way round.
	tunnelDepth, tunnelCharge = 0.004, 100
	// keptShare of its clearance is what a path may use up, and count as converged.
	keptShare = 0.5
)

// reserveSteps is how many steps ahead the whole of a grid's Reserve is kept.
const reserveSteps = 10

// These bound a path, and so the work of an iteration.
const (
	MaxStride   = 2000
	maxSteps    = 4000
	maxSubsteps = 1000
)
