package motion

import "time"

// Action is what a simulator does next.
type Action int

// The actions.
const (
	Sleep  Action = iota
	Repeat        // publish the state again
	Step          // step, and publish the new state
)

const (
	// patience is how long lockstep waits for a command before it repeats the state.
	patience = 100 * time.Millisecond
	// settling lets the answers to a repeated state all arrive. Each would
	// otherwise cause a step, and leave the controller a period behind for good.
	settling = 30 * time.Millisecond
)

// Pacer decides when a simulator steps.
type Pacer struct {
	// Lockstep waits for a command before each step.
	Lockstep bool
	// Interval is the least time from one step to the next.
	Interval time.Duration

	stepAt, repeatAt   time.Time
	answered, repeated bool
}

// Restart publishes the present state next, and forgets any command.
func (p *Pacer) Restart() { *p = Pacer{Lockstep: p.Lockstep, Interval: p.Interval} }

// Commanded notes that a command has come.
func (p *Pacer) Commanded(now time.Time) {
	if p.Lockstep && p.repeated && !p.answered {
		p.stepAt = now.Add(settling)
	}
	p.answered = true
}

// Next says what to do now, and how long it is safe to sleep afterwards.
func (p *Pacer) Next(now time.Time) (Action, time.Duration) {
	action := Sleep
	switch {
	case p.repeatAt.IsZero() || p.waiting() && !now.Before(p.repeatAt):
		action, p.answered, p.repeated, p.stepAt = Repeat, false, true, now.Add(p.Interval)
	case !p.waiting() && !now.Before(p.stepAt):
		action, p.answered, p.repeated = Step, false, false
		// After a stall there is no burst of steps, which no controller could answer.
		p.stepAt = p.stepAt.Add(p.Interval)
		if p.stepAt.Sub(now) < p.Interval/2 {
			p.stepAt = now.Add(p.Interval / 2)
		}
	}
	if action != Sleep {
		p.repeatAt = now.Add(patience)
	}
	if p.waiting() {
		return action, p.repeatAt.Sub(now)
	}
	return action, p.stepAt.Sub(now)
}

func (p *Pacer) waiting() bool { return p.Lockstep && !p.answered }
