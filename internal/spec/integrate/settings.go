package integrate

// RunStep is the longest step of RK4 in a run, in seconds.
const RunStep = 0.005

// Stiffness is judged by h·|λ|, for a step h and an eigenvalue λ of ∂ẋ/∂x. RK4 is unstable from 2.8.
const (
	// suspicious is the estimate, from RK4's own stages, at which the eigenvalues are computed.
	suspicious = 1
	// tooFast is where a step is divided. RK4 then misses a mode's decay by 7% of its size.
	tooFast = 1.6
	// resolved is the value that the divided steps get.
	resolved = 0.5
	// cheapDivision is the most steps of RK4 that cost less than the implicit method.
	cheapDivision = 32
	// maxDivision bounds the work of one step, for a mode that rings and so must be followed.
	maxDivision = 4096
	// leastDamping is the damping ratio from which a fast mode may be stepped over.
	leastDamping = 0.1
)

// These are shares of a state's range.
const (
	// roundingNoise is a difference between stages that says nothing.
	roundingNoise = 1e-14
	// differenceStep is for Jacobians. It allows for a simulator that answers in single precision.
	differenceStep = 1e-6
	// agreement is the difference at which twice the implicit steps are enough.
	agreement = 1e-6
)

// maxImplicitSteps bounds that doubling, which never agrees at a jump in ẋ.
const maxImplicitSteps = 128
