package planner

// periodShare of a period is the most that a budget allows, on the nominal machine.
// That leaves room under a half for the work that cannot be cut short.
const periodShare = 0.25

// Shares of the plan's cost.
const (
	// planTolerance is not worth an iteration. It is small, since a flat cost can hide a zigzag in the input.
	planTolerance = 1e-5
	// A candidate must save switchMargin, so that two near-equal plans do not take turns.
	switchMargin = 1e-3
	// ClearWin is the cost under which a candidate is a better swing, and not just a better-converged one.
	ClearWin = 0.97
)

// Tracking errors, in halves of a range: at which to re-plan, at which to
// discard a plan that cannot be repaired, and at which to discard it at once.
const replanError, repairError, discardError = 1e-3, 0.02, 0.1

const (
	// The plan has up to refineIterations in a row, and repairIterations to join up with the robot.
	refineIterations, repairIterations = 4, 6
	// refreshSteps pass between refinements of a plan that is on course.
	refreshSteps = 8
	// After graceSteps with no plan, the guide's fallback acts. A plan does not survive so many without a call.
	graceSteps = 4
	// LQR, once in charge, stays so up to releaseLevels of its own.
	releaseLevels = 2
)
