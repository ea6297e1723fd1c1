package plant

// The step of a flow.
const (
	motionPoints = 128 // at which speeds and eigenvalues are measured
	// A task is stiff if RK4 needs stiffRatio times as many steps as its slow modes and its period do.
	// An implicit step costs about that many explicit ones.
	stiffRatio = 4
	// stableRate is h·|λ| for a step that RK4 takes well, and accurateShare is h·Frequency.
	stableRate, accurateShare = 1.5, 0.4
	// implicitRate is h·|λ| at which an implicit step follows a mode that rings or grows within 0.2%.
	implicitRate = 0.5
	// usualPoint is the quantile over the box at which a step must do. The rest are corners that runs avoid.
	usualPoint = 0.9
	// settledShare is the share of a state's speed that is left after a period, if that state is a fast one.
	settledShare = 0.25
	// A flow's implicit steps are doubled from leastImplicit until it misses by under implicitMiss of a range.
	leastImplicit, mostImplicit, implicitMiss = 2, 32, 2e-3
)

// What solvers add to the cost, in CostScales.
const (
	// At a depth of wallDepth past a constraint: steep enough to steer a lattice, and mild enough for Newton's method.
	wallCharge = 3.0
	wallDepth  = 0.03 // in widths of the box
	// At a tenth of the range outside the box, where the model is a guess.
	boxCharge = 3.0
	// Where there is no data, as a share of the excess of q there.
	uncertaintyCharge = 0.4
)

// The margin that a policy keeps from a constraint.
const (
	exactClearance  = 3e-4 // in widths of the box: over a plan's error within a step, and under 0.5% of a usual limit
	loggedClearance = 0.02 // the same for a model from logs, which is a few percent wrong
	noiseClearance  = 4    // standard deviations of one period's noise
	mostClearance   = 0.1  // in widths of the box, so that noise leaves room to move
)

// SlackTolerance is how far under zero a solver may leave a Slack: half of the least clearance.
const SlackTolerance = exactClearance / 2

// leastStride, in widths of the box, is the thinnest obstacle that Contact is sure to find.
const leastStride = 0.002

// boundaryPoints of a survey of the box, the nearest to a constraint's boundary, give its scale.
const boundaryPoints = 15

// The guard.
const (
	guardPasses = 4 // for each input: for a curved constraint, and inputs at a limit
	// GuardTolerance is a miss that is not worth another pass.
	GuardTolerance = SlackTolerance / 10
	// A state that is past a constraint must return at this rate, in Frequency. At once would throw it across the box.
	recoveryRate = 10
	// guardStep is a share of an input's reach, well above rounding and well below curvature.
	guardStep = 1e-4
	// An input whose whole reach moves a slack by less than this in a step is left alone: it would be thrown about.
	leastEffect = 1e-5
)
