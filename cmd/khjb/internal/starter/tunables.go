package starter

// maxJoints is the most that a problem from here moves. Each one multiplies the work of learning.
const maxJoints = 4

// The starting cost. Each term is of a quantity divided by its natural size, so it suits a robot of any scale.
const (
	angleCost  = 10  // per 1 − cos of a joint that gravity acts on
	placeCost  = 1.5 // per unit² of one that it does not
	swingCost  = 20  // at the end of the range of velocity, likewise
	travelCost = 5
	effortCost = 2 // at the natural effort

	// A long chain can whip its last link far faster than it needs to. With three joints or more, speed is charged
	// against this many radians per time of fall, and not against its range.
	briskSwing = 3

	// A weak motor is used to the full, so its natural effort is at most this many times its limit.
	weakMotor = 3
)

// The ranges and the period.
const (
	gravity     = 9.81 // m/s²; it only turns a rate into a length
	defaultRate = 3    // rad/s, for a robot with nothing to fall under

	travel      = 4.5 // units either side of the goal, for a joint that does not swing round
	travelSpeed = 2.5 // the least range of a velocity, in units per time of fall
	// The range of velocity, over the speed of a fall. All of a fall's energy reaches one joint only if it is alone.
	loneSwing, sharedSwing = 1.5, 1.2
	overspeed              = 1.25 // the range of a velocity, over the file's limit, where the policy keeps to that
	strongMotor            = 1.2  // A motor that gives this many times its greatest load has no need to swing.

	farStops  = 2    // turns either side; A joint with stops beyond these is periodic.
	stopRoom  = 0.02 // rad or m; A joint cannot balance nearer to a stop than this.
	periodMax = 0.05 // of the time of a fall

	// The tolerance of a cart under dry friction, as a share of its range. Friction of a fifth of its weight needs 5%.
	stickingShare = 0.06

	nearStart = 0.15 // units from the goal, for a robot that cannot rise from where it falls
)

// The search for equilibria and for contact.
const (
	surveySamples  = 256
	newtonStarts   = 24 // times the square of the count of joints
	newtonSteps    = 40
	newtonStride   = 0.5   // rad or m; A longer step could pass an equilibrium.
	samePlace      = 1e-3  // rad or m between two equilibria that are one
	wheelImbalance = 1e-5  // well inside what learning allows of a joint whose position is no state
	levelLoad      = 1e-3  // of the weight; A quarter turn written as 1.57 tilts an axis by as much.
	goalRounding   = 0.005 // rad; 3.14 means π
	contactMargin  = 0.03  // of a range
)

var (
	periods      = []float64{0.02, 0.01, 0.005, 0.002, 0.001}         // seconds; those of usual control loops
	narrowShares = []float64{0.85, 0.7, 0.55, 0.45, 0.35, 0.25, 0.15} // of a range, tried in turn to clear a contact
)
