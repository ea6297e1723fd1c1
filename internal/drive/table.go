package drive

// state is what a drive is doing.
type state int

const (
	inactive state = iota // It answers nothing.
	waiting               // It is active, and no effort of the policy is on the motors.
	driving               // An effort of the policy is on the motors.
	latched               // It gives only the safe effort, until it is activated.
	states
)

// event is all that can change a drive's state. Settings and policies cannot.
// Those that readings bring are in order of gravity.
type event int

const (
	activated   event = iota
	deactivated       // by the operator
	sampled           // Readings came, and the policy has an effort for them.
	faulted           // Readings came, with a fault that may pass.
	mismatched        // Readings came, and show a mismatch that calls for the safe effort.
	tripped           // Readings came, with a fault that calls for deactivation.
	expired           // The last answer is too old, or can no longer reach the motors.
	events
)

// Order is what a [Command] asks for.
type Order int

// The orders.
const (
	Keep   Order = iota // Send nothing.
	Policy              // Send the policy's efforts.
	Safe                // Send the safe efforts.
	Stop                // Send the safe efforts, and see that they arrive: nothing may follow.
)

type transition struct {
	next  state
	order Order
}

// transitions is the whole state machine. A test holds the manual's table to it.
var transitions = [events][states]transition{
	//           inactive          waiting            driving            latched
	activated:   {{waiting, Keep}, {waiting, Keep}, {waiting, Safe}, {waiting, Keep}},
	deactivated: {{inactive, Keep}, {inactive, Stop}, {inactive, Stop}, {inactive, Stop}},
	sampled:     {{inactive, Keep}, {driving, Policy}, {driving, Policy}, {latched, Safe}},
	faulted:     {{inactive, Keep}, {waiting, Safe}, {waiting, Safe}, {latched, Safe}},
	mismatched:  {{inactive, Keep}, {latched, Safe}, {latched, Safe}, {latched, Safe}},
	tripped:     {{inactive, Keep}, {inactive, Stop}, {inactive, Stop}, {inactive, Stop}},
	expired:     {{inactive, Keep}, {waiting, Stop}, {waiting, Stop}, {latched, Stop}},
}
