package lookahead

// Bounds on the settings, and so on the work of one call.
const (
	MaxSteps  = 200
	MaxStride = 100 // intervals in a step
)

// The search. Savings are shares of a plan's cost.
const (
	// A rival's push lasts for one part in this many of a plan: long enough to commit it to a swing.
	pushShare = 5
	// A push that is then reversed lasts for at most one part in this many, which leaves the guide a third.
	longestBang = 3
	// A step that expects to save less than this is not worth a rollout.
	negligible = 1e-6
	// A step that saves more than this is worth an Extra one. Until then a flat cost can hide a zigzag in the input.
	worthwhile = 1e-5
	// The most iLQR steps in one call for a plan that breaks a constraint, and for a cheap rival that does.
	mendingIterations, rivalIterations = 6, 3
	// A run's first plan has no earlier work to build on, and may take this many times the steps.
	firstFactor = 5
	// Its rivals take this many each, since one is too few to tell whether a fall can be caught.
	firstRivalIterations = 5
)

// stepLengths are tried in turn by the line search. What needs a shorter step is left to the damping.
var stepLengths = [...]float64{1, 0.4, 0.1}

// The damping μ is a cost a second, in CostScales, for changing an input by its whole reach.
const (
	leastDamping, mostDamping = 1e-3, 1e3 // from about a cheap input's own cost, to a step of nothing
	dampingRise, dampingFall  = 8, 4      // it rises faster, since a failed step wastes a re-plan
)

// The augmented Lagrangian. Slacks are in widths of the box, and penalties in CostScales.
const (
	// A low ρ converges smoothly on a state that the input moves directly. Only a high one
	// holds a position. So each ρ doubles while its constraint is broken, and otherwise fades.
	leastPenalty, mostPenalty = 1e2, 1e6
	penaltyRise, penaltyFade  = 2, 0.8
	// mostMultiplier stops λ from growing without end where a constraint cannot be kept.
	mostMultiplier = 5e4
	// A plan keeps this much further off at its end, and as the root of time before that. Each
	// re-plan so gains a little room, with which to mend its errors even when the input is at a limit.
	tightening = 0.0015
	// recoverySteps is how long a plan may take to leave a clearance that it starts in.
	recoverySteps = 4
	// The least slack within a step is sought at least this share of it from its ends, which are sampled too.
	interiorEdge = 0.125
	// A constraint is looked at within a step if its slack is under the step's length plus this.
	nearSlack = 0.01
	// A step through an obstacle, deeper than tunnelDepth, costs tunnelCharge in CostScale/Frequency:
	// more than a way round.
	tunnelDepth, tunnelCharge = 0.001, 100
)
