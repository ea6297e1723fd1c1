package logs

import (
	"cmp"
	"math"
	"slices"
)

// A bag has two clocks. A stamp says when a state was measured, on the publisher's clock, which may be a
// simulator's. A receipt says when the recorder got a message, and is all that a command has. The log runs on
// the lead state's stamps, where they are sound.

// receiptColumn, as system.time's column, turns the stamps off.
const receiptColumn = "log_time"

// track is the messages of a feed that hold a value, in the order of their receipt.
type track struct{ received, stamps, values []float64 }

func (f *feed) track() (t track) {
	if f == nil {
		return t
	} else if slices.IsSorted(f.received) && !slices.ContainsFunc(f.values, math.IsNaN) {
		return track{f.received, f.stamps, f.values}
	}
	var order []int
	for k, value := range f.values {
		if isValue(value) {
			order = append(order, k)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(f.received[a], f.received[b]) })
	for _, k := range order {
		t.received, t.stamps = append(t.received, f.received[k]), append(t.stamps, f.stamps[k])
		t.values = append(t.values, f.values[k])
	}
	return t
}

// between returns the messages received from one time until before another.
func (t track) between(from, to float64) track {
	first, _ := slices.BinarySearch(t.received, from)
	end, _ := slices.BinarySearch(t.received, to)
	return track{t.received[first:end], t.stamps[first:end], t.values[first:end]}
}

// isStamped reports whether the stamps are set, and mostly rise. A paused simulator repeats one.
func (t track) isStamped() bool {
	rises, falls := 0, 0
	for k := 1; k < len(t.stamps); k++ {
		if t.stamps[k] > t.stamps[k-1] {
			rises++
		} else if t.stamps[k] != t.stamps[k-1] || t.values[k] != t.values[k-1] {
			falls++
		}
	}
	return rises > 0 && float64(falls) <= 1+mostSkipped*float64(rises)
}

// stamped drops the few messages that have no stamp, or arrive just after a later one.
func (t track) stamped() (kept track) {
	latest := math.Inf(-1)
	for k, stamp := range t.stamps {
		if stamp > latest || stamp < latest-mostSkew {
			kept.received, kept.stamps = append(kept.received, t.received[k]), append(kept.stamps, stamp)
			kept.values, latest = append(kept.values, t.values[k]), stamp
		}
	}
	return kept
}

// fill puts the feeds on one clock, with a new piece wherever it restarts.
func (b *bagReader) fill(l *log, feeds []*feed) {
	tracks := make([]track, len(feeds))
	for i, f := range feeds {
		tracks[i] = f.track()
	}
	lead := tracks[leadState(b.spec)]
	l.rows, l.zero = len(lead.values), float64(b.first)/1e9
	if !lead.isStamped() || b.spec.System.Time.Header == receiptColumn {
		if l.rows > 1 && feeds[leadState(b.spec)].seconds != nil && !lead.isStamped() {
			b.notef(0, "the stamps of %s are unset or do not rise, so its times are those at which it was recorded", feeds[leadState(b.spec)].Name)
		}
		p := &piece{}
		for i, t := range tracks {
			p.series = append(p.series, series{times: t.received, values: t.values}.rising(i >= len(b.spec.States)))
		}
		l.pieces = []*piece{p}
		return
	}
	l.zero, lead = float64(b.firstStamp)/1e9, lead.stamped()
	from, start := math.Inf(-1), 0
	for end := 1; end <= len(lead.stamps); end++ {
		to := math.Inf(1)
		if end < len(lead.stamps) {
			if lead.stamps[end] > lead.stamps[end-1] {
				continue
			}
			to = lead.received[end]
		}
		clock := b.newStampClock(track{lead.received[start:end], lead.stamps[start:end], nil})
		p := &piece{}
		for i, t := range tracks {
			p.series = append(p.series, clock.series(t.between(from, to)).rising(i >= len(b.spec.States)))
		}
		l.pieces, from, start = append(l.pieces, p), to, end
	}
}

// stampClock turns a receipt into the lead state's time.
type stampClock struct {
	lead   track
	offset float64 // from a receipt to a stamp, if they are one clock; or else NaN
}

func (b *bagReader) newStampClock(lead track) stampClock {
	c := stampClock{lead, float64(b.first-b.firstStamp) / 1e9}
	latency := func(k int) float64 { return lead.received[k] + c.offset - lead.stamps[k] }
	if count := len(lead.stamps); quantile(0.1, count, latency) < leastLatency ||
		quantile(0.9, count, latency) > mostLatency {
		b.notef(0, "the states are stamped by another clock than the recorder's, as in a simulator, so each command is timed by the states that were recorded round it")
		c.offset = math.NaN()
	}
	return c
}

func (c stampClock) at(received float64) float64 {
	if isValue(c.offset) {
		return received + c.offset
	}
	receipts, stamps := c.lead.received, c.lead.stamps
	k, _ := slices.BinarySearch(receipts, received)
	if k == 0 || k == len(receipts) {
		k = max(0, k-1)
		return stamps[k] + received - receipts[k]
	}
	return stamps[k-1] + (stamps[k]-stamps[k-1])*(received-receipts[k-1])/(receipts[k]-receipts[k-1])
}

// series times a track by its own stamps if they are on the lead's clock, and otherwise by its receipts.
func (c stampClock) series(t track) series {
	if t.isStamped() {
		own := t.stamped()
		skew := quantile(0.5, len(own.stamps), func(k int) float64 { return own.stamps[k] - c.at(own.received[k]) })
		if math.Abs(skew) < mostSkew {
			return series{times: own.stamps, values: own.values}
		}
	}
	times := make([]float64, len(t.received))
	for k, received := range t.received {
		times[k] = math.Round(c.at(received)*1e9) / 1e9
	}
	return series{times: times, values: t.values}
}
