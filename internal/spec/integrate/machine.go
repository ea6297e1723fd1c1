package integrate

// A Machine is a System that can also run as its file describes it: with the stops, dry friction,
// actuators and free joints that its smooth Derivative leaves out. Policies are checked and run on that.
type Machine interface {
	System
	Facts() Facts
	// NewRunner may be called from any goroutine. Each runner is independent of the others, and of Derivative.
	NewRunner() (Runner, error)
}

// Facts are what a verdict says of the system that a policy was checked on.
type Facts struct {
	Name     string   // as in "pendulum.xml in MuJoCo"
	Guesses  []string // about the file, each of which can make the policy wrong
	Friction []int    // the states that are positions of joints with dry friction
	Loose    []string // joints that are neither states nor held, and so move freely in a run
}

// A Runner follows one run at a time. One goroutine may use it at a time.
type Runner interface {
	// Reset starts a run at x. Nothing of an earlier run is left.
	Reset(x []float64) error
	// Period holds u for one period of the problem, and advances x. The caller may have changed x since the
	// last call. Angles are left to wind. A state that blows up becomes NaN, and is no error.
	Period(x, u []float64) error
	Close() error
}

// Runner returns a runner that integrates the stepper's system, in steps no longer than longest.
func (s *Stepper) Runner(longest float64) Runner { return flowRunner{s, longest} }

type flowRunner struct {
	stepper *Stepper
	longest float64
}

func (flowRunner) Reset([]float64) error { return nil }
func (flowRunner) Close() error          { return nil }

func (r flowRunner) Period(x, u []float64) error {
	return r.stepper.Flow(x, u, r.stepper.spec.Period, r.longest)
}
