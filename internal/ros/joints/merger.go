package joints

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/ros/clock"
	"github.com/khjb/khjb/internal/ros/msg"
)

// Heard is a joint state and how it came.
type Heard struct {
	*msg.JointState
	Publisher uint64
	At        clock.Instant
}

// Merger gathers joints by name, from any number of messages and publishers.
type Merger struct {
	joints   []joint
	complain func(string)
	// Rewound is set when a joint's time jumps back. The caller clears it.
	Rewound bool
}

type joint struct {
	name   string
	needs  [fields]bool
	values [fields]float64
	known  bool
	heard  clock.Instant
	pace
	due        int       // messages that have been due since the last answer
	publishers [2]uint64 // the last, and the one before it
}

// NewMerger returns a merger for the states of a layout, or of any with the same Wiring.
func NewMerger(l *Layout, complain func(string)) *Merger {
	m := &Merger{complain: complain}
	m.need(l.states)
	return m
}

func (m *Merger) need(channels []channel) {
	for _, c := range channels {
		if c.absent {
			continue
		}
		if m.find(c.joint) == nil {
			m.joints = append(m.joints, joint{name: c.joint})
		}
		m.find(c.joint).needs[c.field] = true
	}
}

// NeedEfforts makes the efforts of the driven joints part of a complete state.
func (m *Merger) NeedEfforts(l *Layout) { m.need(l.inputs) }

// ForgoVelocities lets a velocity be NaN where the joint's position is known.
func (m *Merger) ForgoVelocities() {
	for i := range m.joints {
		needs := &m.joints[i].needs
		needs[velocity] = needs[velocity] && !needs[position]
	}
}

func (m *Merger) find(name string) *joint {
	for i := range m.joints {
		if m.joints[i].name == name {
			return &m.joints[i]
		}
	}
	return nil
}

// Add takes a message, and says whether it completes a state that is due. A period of 0 makes every state due.
func (m *Merger) Add(h Heard, period time.Duration) bool {
	updated := false
	for i, name := range h.Name {
		j := m.find(name)
		if j == nil {
			continue
		}
		if slices.Contains(h.Name[:i], name) {
			m.complain(fmt.Sprintf("joint %q is named twice in one message; the first is used", name))
			continue
		}
		if err := j.read(h.JointState, i); err != nil {
			m.complain(fmt.Sprintf("joint %q is not updated: %v", name, err))
			continue
		}
		if j.alternates(h.Publisher) {
			m.complain(fmt.Sprintf("two publishers report joint %q; stop one, or remap it", name))
		}
		due, rewound := j.beat(h.Header.Stamp.Duration(), h.At.Steady, period)
		if due {
			j.due++
		}
		j.known, j.heard, m.Rewound, updated = true, h.At, m.Rewound || rewound, true
	}
	if !updated || !m.complete(period) {
		return false
	}
	for i := range m.joints {
		m.joints[i].due = 0
	}
	return true
}

// read updates the joint whole, or not at all.
func (j *joint) read(state *msg.JointState, i int) error {
	var values [fields]float64
	for f := range fields {
		array := *f.of(state)
		switch values[f] = math.NaN(); {
		case i < len(array) && isFinite(array[i]):
			values[f] = array[i]
		case j.needs[f] && i < len(array):
			return fmt.Errorf("its %v is %v", f, array[i])
		case j.needs[f]:
			return fmt.Errorf("%v has %d values for %d names", f, len(array), len(state.Name))
		}
	}
	j.values = values
	return nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// alternates reports a publisher that comes back after another. One that merely restarts does not.
func (j *joint) alternates(publisher uint64) bool {
	if publisher == j.publishers[0] {
		return false
	}
	returned := publisher == j.publishers[1]
	j.publishers = [2]uint64{publisher, j.publishers[0]}
	return returned
}

// complete waits for every joint that keeps up with the quickest, so that
// messages sent together are answered together. A slower joint is taken as
// it last was, and so is a late one once another has been due twice.
func (m *Merger) complete(period time.Duration) bool {
	quickest := time.Duration(math.MaxInt64 / 2)
	for i := range m.joints {
		if j := &m.joints[i]; !j.known {
			return false
		} else if j.gap > 0 {
			quickest = min(quickest, j.gap)
		}
	}
	slow := max(period, quickest)
	slow += slow / 2
	all := true
	for i := range m.joints {
		j := &m.joints[i]
		if j.due > 1 {
			return true
		}
		all = all && (j.due > 0 || j.gap > slow)
	}
	return all
}

// Oldest returns the joint that was updated longest ago, and its age. It is the greatest duration if it never was.
func (m *Merger) Oldest(now clock.Instant) (name string, age time.Duration) {
	age = math.MinInt64
	for i := range m.joints {
		j := &m.joints[i]
		if !j.known {
			return j.name, Never
		}
		if since := now.Since(j.heard); since > age {
			name, age = j.name, since
		}
	}
	return name, age
}

// Never is the age of a joint that has not been heard of.
const Never = time.Duration(math.MaxInt64)

// Lap returns the robot's time since the last call.
func (m *Merger) Lap() time.Duration {
	var lap time.Duration
	for i := range m.joints {
		j := &m.joints[i]
		if lap == 0 || 0 < j.elapsed && j.elapsed < lap {
			lap = j.elapsed
		}
		j.elapsed = 0
	}
	return lap
}

// State sets x to the model's state. Angles are left to wind, and a state without a sensor is NaN.
func (m *Merger) State(x []float64, l *Layout) { m.fill(x, l.states) }

// Inputs sets u to the model's inputs, from the efforts that the robot reports.
func (m *Merger) Inputs(u []float64, l *Layout) { m.fill(u, l.inputs) }

func (m *Merger) fill(dst []float64, channels []channel) {
	for i, c := range channels {
		dst[i] = math.NaN()
		if !c.absent {
			dst[i] = c.sign * (m.find(c.joint).values[c.field] - c.offset)
		}
	}
}

// Gap returns the usual time between the messages of the slowest joint.
func (m *Merger) Gap() (gap time.Duration) {
	for i := range m.joints {
		gap = max(gap, m.joints[i].usual)
	}
	return gap
}
