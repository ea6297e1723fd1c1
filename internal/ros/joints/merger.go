package joints

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/drive/wiring"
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
	*wiring.Latest
	joints   []joint // one for each of its Joints
	complain func(string)
	rewound  bool
}

type joint struct {
	pace
	values     wiring.Values
	due        int       // messages that have been due since the last answer
	publishers [2]uint64 // the last, and the one before it
}

// NewMerger returns a merger for some channels.
func NewMerger(channels []wiring.Channel, complain func(string)) *Merger {
	latest := wiring.NewLatest(channels)
	return &Merger{Latest: latest, joints: make([]joint, len(latest.Joints)), complain: complain}
}

// Add takes a message, and says whether it completes a state that is due.
func (m *Merger) Add(h Heard, tempo Tempo) bool {
	updated := false
	for i, name := range h.Name {
		k := slices.Index(m.Joints, name)
		if k < 0 {
			continue
		}
		if slices.Contains(h.Name[:i], name) {
			m.complain(fmt.Sprintf("joint %q is named twice in one message; the first is used", name))
			continue
		}
		values, err := m.read(k, h, i)
		if err != nil {
			m.complain(fmt.Sprintf("joint %q is not updated: %v", name, err))
			continue
		}
		j := &m.joints[k]
		if j.alternates(h.Publisher) {
			m.complain(fmt.Sprintf("two publishers report joint %q; stop one, or remap it", name))
		}
		due, rewound := j.beat(h.Header.Stamp.Duration(), h.At, slices.EqualFunc(values[:], j.values[:], same), tempo)
		if due {
			j.due++
		}
		j.values, m.rewound, updated = values, m.rewound || rewound, true
	}
	if !updated || !m.complete(tempo.Period) {
		return false
	}
	for i := range m.joints {
		m.joints[i].due = 0
	}
	return true
}

func same(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

// read updates joint k from entry i of a message.
func (m *Merger) read(k int, h Heard, i int) (values wiring.Values, err error) {
	for q := range wiring.Quantities {
		values[q] = math.NaN()
		if array := *arrayOf(h.JointState, q); i < len(array) {
			values[q] = array[i]
		}
	}
	missing, updated := m.Put(k, values, h.At)
	if updated {
		return values, nil
	}
	if count := len(*arrayOf(h.JointState, missing)); i >= count {
		return values, fmt.Errorf("%v has %d values for %d names", missing, count, len(h.Name))
	}
	return values, fmt.Errorf("its %v is %v", missing, values[missing])
}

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
		if j := &m.joints[i]; !j.started {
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

// Lap returns the robot's time since the last call, or -1 if it has jumped back. It goes by the joint that is
// furthest on. A slower or a late one owes that time, which its next message repays.
func (m *Merger) Lap() (lap time.Duration) {
	for i := range m.joints {
		lap = max(lap, m.joints[i].elapsed)
	}
	for i := range m.joints {
		j := &m.joints[i]
		j.elapsed = max(j.elapsed-lap, -2*max(j.gap, j.usual, lap))
	}
	if m.rewound {
		lap, m.rewound = -1, false
	}
	return lap
}

// Crawling returns a joint that is counted by arrival because its stamps run far too slowly, if there is one.
func (m *Merger) Crawling() string {
	for k := range m.joints {
		if m.joints[k].crawling {
			return m.Joints[k]
		}
	}
	return ""
}

// Gap returns the usual time between the messages of the slowest joint.
func (m *Merger) Gap() (gap time.Duration) {
	for i := range m.joints {
		gap = max(gap, m.joints[i].usual)
	}
	return gap
}
