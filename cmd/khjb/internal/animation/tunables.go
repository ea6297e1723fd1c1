package animation

// Sizes, in pixels. The picture fits a README's column.
const (
	width, height = 720, 400
	stageHeight   = 296 // The inputs take the rest.
	margin        = 18
	fontSize      = 15
)

// Time.
const (
	frameDelay    = 4   // hundredths of a second; browsers slow down much shorter ones
	lastDelay     = 100 // before it plays again
	leastFrames   = 50  // 2 s, so that a fast run can be followed
	mostFrames    = 500 // 20 s, which keeps the file to a few megabytes
	posesPerFrame = 4   // keeps trails round
	trailPoses    = 20 * posesPerFrame
	stillWidths   = 0.01 // of a range, from the last state, within which the motion has ended
	lingering     = 1.25 // times the motion's length is shown
	farWidths     = 10   // of a range, from its middle, where a run has blown up
)

// The view.
const (
	obliqueElevation = 0.5  // radians, from which motion outside one plane is seen
	mostUpright      = 0.95 // the cosine from the vertical above which a plane of motion is level
	flatVariance     = 1e-3 // across a plane, as a share of that along it, below which the motion is in it
	blendSteps       = 12   // between two colours, for smooth edges within a palette of 256
)
