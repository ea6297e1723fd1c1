package goal

// The search for steady states. Costs are in CostScales, and lengths in widths of the box.
const (
	maxPoints = 4 // more equally good steady states than this are a set, and not separate goals
	// Of surveyedStarts scattered states the cheapest are searched from, and a few others in case those share a trap.
	surveyedStarts, cheapStarts, otherStarts = 256, 12, 3
	// The augmented Lagrangian's penalty grows by this factor up to the last, where rounding starts to matter.
	penaltyGrowth, lastPenalty = 6, 1e9
	descentSteps               = 20   // for each penalty; Newton's method needs a few
	leastDamping               = 1e-5 // keeps a state that nothing depends on where it is
	steadyDrift                = 1e-4 // half-ranges in a natural time, under which a state is steady
	equalCost                  = 1e-5 // steady states within this are equally good
	certainCost                = 1e-3 // no motion is sought that could save less than this
	// A motion has settled within this cost of the least q, or within the second of a set of steady states.
	motionThreshold, setThreshold = 0.01, 0.002
)

// The regulator.
const (
	// secantStep, in widths of the range, is a fifth of the usual tolerance: the cost's curvature is that felt there.
	secantStep = 0.003
	// flatValue, in CostScale/Frequency over the box, is added to P so that it can be inverted along a free state.
	flatValue       = 1e-3
	noiseDeviations = 4  // of the closed loop, by which noise widens a tolerance
	maxDoublings    = 40 // 2⁴⁰ periods is longer than any closed loop takes
)

// The regulator's basin.
const (
	basinDirections = 24
	// basinSlack is how much more than its own prediction LQR may cost before its model counts as wrong.
	basinSlack = 1.25
	// A trial has converged when δᵀPδ has fallen to this share, which it must within basinPatience/Frequency.
	convergedShare, basinPatience = 0.02, 200
	// boundaryTurns is how often a ray is turned towards the nearest point of a constraint's boundary.
	boundaryTurns = 5
)
