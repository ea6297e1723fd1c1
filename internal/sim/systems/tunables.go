package systems

const (
	// In samples, dry friction reaches 76% of its size at this share of a velocity's range. The engines' own friction
	// sticks, which is not affine in the input. A much steeper slope is stiff, and a controller that cancels it hunts.
	slipShare = 0.01

	// A run of a URDF or an SDF takes Gazebo's default step, in seconds, or less if a period would have too few.
	defaultStep = 0.001
	fewestSteps = 4

	blownUp = 1e9 // A position, velocity or effort of this size ends a run. DART aborts on much larger ones.

	// Positions that are searched for contact. They are 0.2° apart for one joint, and 8° for two.
	contactSamples = 2000
	// Positions at which a smooth property, such as the inertia, is tested.
	smoothSamples = 16

	limitRounding    = 1e-3 // Limits are copied from a file to about four digits.
	wheelImbalance   = 1e-3 // of an acceleration; A wheel drawn in CAD is never quite balanced.
	enginesDisagree  = 1e-5 // of an acceleration; ten times the difference between MuJoCo and DART on the same robot
	negligibleSecond = 1e-6 // seconds
)
