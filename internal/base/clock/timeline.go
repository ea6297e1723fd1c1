package clock

import "time"

const (
	drift = 5000 // Clocks part by less than one in so many.

	// A queue clears at once. So if messages keep coming this late for this long, a clock was set or the way is longer.
	lateBy, lateFor = 10 * time.Millisecond, 250 * time.Millisecond
	longestGap      = lateFor / 4 // that counts towards it

	maxPublishers = 1024
)

// Trip is a message's way here. Sent is by its publisher's clock, and Received by ours.
type Trip struct {
	Publisher      uint64
	Sent, Received time.Time
}

// Timeline says when each message would have come, had nothing held it up.
//
// The time of arrival will not do: a command can overtake the state that it answers, and some middleware
// stamps a message only when it is taken from its queue. Nor will the senders' own times, if they are on
// other machines. So each is shifted by the least delay seen from its publisher.
type Timeline map[uint64]delay

type delay struct {
	least, late time.Duration // late is how long all have been late
	last        Trip
}

// Note takes each message, in the order that they came.
func (t Timeline) Note(trip Trip) {
	if len(t) > maxPublishers {
		clear(t)
	}
	taken := trip.Received.Sub(trip.Sent)
	next := delay{least: taken, last: trip}
	if old, known := t[trip.Publisher]; known && !trip.Sent.Before(old.last.Sent) && old.late < lateFor {
		gap := max(0, trip.Received.Sub(old.last.Received))
		next.least = min(taken, old.least+gap/drift)
		if taken > next.least+lateBy {
			next.late = old.late + min(gap, longestGap)
		}
	}
	t[trip.Publisher] = next
}

// Place returns when a message that has been noted would have been received.
func (t Timeline) Place(trip Trip) time.Time {
	return trip.Sent.Add(min(t[trip.Publisher].least, trip.Received.Sub(trip.Sent)))
}
