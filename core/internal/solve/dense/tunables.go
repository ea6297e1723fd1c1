package dense

// Defaults, where the problem sets nothing.
const (
	defaultSamples   = 1024 // about a second for each kernel that is tried
	defaultOnALine   = 128  // for one state, where more only make K singular
	defaultSteps     = 4000 // at most: most problems stop changing long before
	laplaceSteps     = 500  // Far longer, the kernel's damping makes a false minimum where the robot hangs.
	stepTravel       = 0.02 // half-ranges that a typical state moves in a step; the explicit part needs it small
	defaultTolerance = 5e-3 // of V's shape, at which the steps stop
	floorTolerances  = 10   // A change within this many tolerances may have reached its floor,
	floorWait        = 1.5  // which is accepted after this many times the steps that it took.
)

// kernelSize is a lengthscale in half-ranges of each state, and the ridge γ that suits it.
type kernelSize struct{ width, ridge float64 }

// The kernels that are tried. The widest needs a tiny ridge, because its eigenvalues fall so fast.
var (
	wideRBF     = kernelSize{60, 1e-12} // spans quadratics, and little more
	middleRBF   = kernelSize{14, 1e-8}
	narrowRBF   = kernelSize{1.5, 1e-8}
	laplaceSize = kernelSize{3, 1e-12}
	// laplaceDampings are at the kernel's peak, in multiples of the typical rate.
	laplaceDampings = []float64{0.2, 0.5, 1.5}
)

// The choice among kernels.
const (
	trialStarts     = 12    // of each kind. An act reads every centre, so runs are slow.
	checkRuns       = 24    // for the same reason
	patience        = 30    // the length of a run, in the task's time constants
	tieShare        = 0.005 // of the cost, within which two kernels are as good as each other
	agreement       = 0.1   // of a tie, within which both have found the optimum
	usualStream     = 10    // of random numbers, apart from those of the check
	scatteredStream = 11
)

// Bounds and bookkeeping.
const (
	mostSteps     = 10_000_000
	blowUp        = 1e8   // times the spread of q, a second: V has diverged, and has not yet overflowed
	spareBytes    = 250e6 // Under this, one more matrix is kept, to save computing two others twice.
	maxLifted     = 128   // keeps the lifted state of any problem on the stack
	taskRows      = 64    // of a kernel matrix, enough to pay for a task's buffer
	residualSteps = 10    // between the points of the convergence chart
)
