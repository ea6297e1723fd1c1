package probe

// Sampling. These count states, each of which is probed under several inputs.
const (
	// firstRound is enough for a mechanical model of four joints, and for most kernels of two states.
	firstRound = 256
	// defaultSamples is where a kernel's cubic time starts to rival the solve's.
	defaultSamples = 1024
	// leastPoints leaves a few rows to each part of generator.Split.
	leastPoints = 12
	// One state in crowdedEvery has its distance from the cheapest raised to the odd power crowding.
	crowdedEvery, crowding = 4, 3
	// maxExtra bounds one refinement, so that the samples still cover the whole box.
	maxExtra = 256
	// stopMargin is how near to its end, as a share of its range, a state that saturates counts as stopped.
	stopMargin = 1e-5
)

// Streams of random numbers.
const (
	evenStream = 4 + iota
	crowdedStream
	affineStream
	shuffleStream
	extraStream
	levelStream
)

// The test that the inputs are affine. A miss is a share of the inputs' effect.
const (
	affineProbes = 32
	// affineQuantile passes over a few misses: they may be a kink in f, such as dry friction, that the input tips over.
	affineQuantile = 0.875
	// affineError is the miss that passes. A simulator that can only step has one of about this size.
	affineError = 0.005
	// nearlyAffine is the miss that only gets a warning, where one more axis would make the tables too coarse.
	nearlyAffine = 0.05
	// driftAllowance is the share of ẋ that is added to the effect, for a simulator that answers in single precision.
	driftAllowance = 0.02
	// leastEffect is the least effect on a state, as a share of the largest on any, each over its range.
	leastEffect = 0.2
	// unlimitedReach is how far an input without limits is probed, in inputs that cost as much as the state does.
	// The solvers go as far.
	unlimitedReach = 3
)

// The choice of a model. Errors are relative, as in generator.TargetError.
const (
	// tableAxes is the most states that a table can couple, and still be within the target.
	tableAxes = 4
	// maxKernelStates is the most states for which a kernel is tried, if there is another model to use.
	maxKernelStates = 6
	// continueError is the error from which more rounds may still reach the target.
	continueError = 0.02
	// abandonError is the error from which more rounds are not worth their time, for more states than that.
	abandonError = 0.2
	// usefulMechanics is the error under which mechanics leaves a residual that is worth fitting.
	usefulMechanics = 0.3
	// largeAlone is the error that mechanics may keep past tableAxes states, where tables are ten times slower.
	largeAlone = 0.003
	// worthResidual is the share of that error under which a residual must bring it.
	worthResidual = 0.7
	// maxResidualTolerance bounds the tolerance of a residual's tables, relative to the residual.
	maxResidualTolerance = 0.05
	// tableWarning is the error above which a user is told that the tables, and not the samples, are the limit.
	tableWarning = 0.01
)

// Samples that nobody asked for.
const (
	// maxCondition bounds the condition number of the inputs that fix f and G at a state.
	maxCondition = 1e9
	// leastCover is the share of a range that samples must span.
	leastCover = 0.75
	// worthLifting is the share of the affine model's error under which one that is not affine replaces it.
	worthLifting = 0.25
)
