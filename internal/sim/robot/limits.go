package robot

// Sizes far above any real robot's, past which a file is refused rather than worked on for minutes.
const (
	maxFileBytes = 16 << 20
	MaxBodies    = 1000
	maxShapes    = 5000
	maxIncludes  = 200 // It also ends a file that includes itself.
)

// How the numbers in a file are read.
const (
	// Speck is the mass in kg, and the inertia in kg·m², that an engine is given in place of none.
	Speck = 1e-14
	// Negligible is an inertia that is made of nothing but specks.
	Negligible = 100 * Speck

	vast         = 1e4  // Files write a limit of this size or more to mean that there is none.
	turnRounding = 0.01 // rad; how far twice 3.14, or twice 3.142, is from a turn
	levelTilt    = 1e-3 // rad; A quarter turn written as 1.57 tilts an axis by as much.

	wheelTilt      = 0.2 // rad; a wheel's greatest camber
	wheelImbalance = 0.1 // a wheel's centre of mass is within this share of its radius of gyration from its axis

	// An inertia is doubted at this many times what its shapes could hold, since they may leave out small parts.
	inertiaSlack = 2
)
