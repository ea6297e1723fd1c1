package record

import "time"

const (
	drift         = 5000                   // Clocks part by less than one in so many.
	clockStep     = 500 * time.Millisecond // A message later than this means that a clock was set.
	maxPublishers = 1024
)

// Trip is a message's way here. Sent is by its publisher's clock, and Received by ours.
type Trip struct {
	Publisher      uint64
	Sent, Received time.Time
}

// timeline puts the messages of several publishers in the order that they were sent.
//
// The order of arrival will not do: a quick controller's command can overtake
// the state that it answers. Nor will the senders' own times, if they are on
// other machines. So each is shifted by the least delay seen from its publisher.
type timeline map[uint64]delay

type delay struct {
	least time.Duration
	at    time.Time
}

func (t timeline) note(trip Trip) {
	if len(t) > maxPublishers {
		clear(t)
	}
	least := trip.Received.Sub(trip.Sent)
	if old, known := t[trip.Publisher]; known && least-old.least < clockStep {
		least = min(least, old.least+trip.Received.Sub(old.at)/drift)
	}
	t[trip.Publisher] = delay{least, trip.Received}
}

// place returns when a message would have been received, had nothing held it up.
func (t timeline) place(trip Trip) time.Time {
	return trip.Sent.Add(min(t[trip.Publisher].least, trip.Received.Sub(trip.Sent)))
}
