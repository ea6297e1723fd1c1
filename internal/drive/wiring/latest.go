package wiring

import (
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/internal/base/clock"
)

// Values has a joint's reading of each Quantity, with NaN for one that is missing.
type Values [Quantities]float64

// Latest keeps the last whole reading of each joint, and its time.
type Latest struct {
	// Joints are those that are needed.
	Joints   []string
	readings []reading
}

type reading struct {
	needs  [Quantities]bool
	values Values
	known  bool
	at     clock.Instant
}

// Never is the age of a joint that has not been read.
const Never = time.Duration(math.MaxInt64)

// NewLatest returns one for those of some channels that have a sensor.
func NewLatest(channels []Channel) *Latest {
	l := &Latest{}
	for _, c := range channels {
		if c.Absent {
			continue
		}
		if !slices.Contains(l.Joints, c.Joint) {
			l.Joints, l.readings = append(l.Joints, c.Joint), append(l.readings, reading{})
		}
		l.readings[slices.Index(l.Joints, c.Joint)].needs[c.Quantity] = true
	}
	return l
}

// ForgoVelocities lets a velocity be missing where the joint's position is known.
func (l *Latest) ForgoVelocities() {
	for k := range l.readings {
		needs := &l.readings[k].needs
		needs[Velocity] = needs[Velocity] && !needs[Position]
	}
}

// Put updates one of Joints whole. Or it does not, and returns a quantity that is needed and not finite.
func (l *Latest) Put(joint int, values Values, at clock.Instant) (missing Quantity, updated bool) {
	r := &l.readings[joint]
	for q := range Quantities {
		if isFinite(values[q]) {
			continue
		}
		if r.needs[q] {
			return q, false
		}
		values[q] = math.NaN()
	}
	r.values, r.known, r.at = values, true, at
	return 0, true
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Oldest returns the joint that was updated longest ago, and its age.
func (l *Latest) Oldest(now clock.Instant) (joint string, age time.Duration) {
	age = math.MinInt64
	for k := range l.readings {
		r := &l.readings[k]
		if !r.known {
			return l.Joints[k], Never
		}
		if since := now.Since(r.at); since > age {
			joint, age = l.Joints[k], since
		}
	}
	return joint, max(0, age)
}

// Fill returns dst with the robot's value of each channel. One without a sensor is NaN.
func (l *Latest) Fill(dst []float64, channels []Channel) []float64 {
	dst = dst[:0]
	for _, c := range channels {
		value := math.NaN()
		if !c.Absent {
			value = l.readings[slices.Index(l.Joints, c.Joint)].values[c.Quantity]
		}
		dst = append(dst, value)
	}
	return dst
}
