package joints

import (
	"time"

	"github.com/khjb/khjb/internal/base/clock"
)

// Tempo is how often states are wanted. With its zero value every state is due.
type Tempo struct {
	Period time.Duration
	Lease  time.Duration // the longest that an answer may stand
}

const (
	// Stamps crawl if they run this many times slower than the messages come, twice running.
	// No simulator is so slow, and microseconds in nanosec are ten times slower.
	crawlRatio = 100
	// They are trusted again after so many messages in a row whose stamps keep up.
	briskMessages = 16
	usualSpan     = 16 // messages in the running mean of their gap
)

// schedule picks one message a period out of a stream, on one clock.
type schedule struct{ last, next, gap time.Duration }

func (s *schedule) restart(t, period time.Duration) { s.last, s.next = t, t+period }

// due takes the message nearest to each tick. The ticks keep their phase, so
// that jitter neither skips a message nor slows the rate.
func (s *schedule) due(t, period time.Duration) bool {
	s.gap, s.last = t-s.last, t
	switch early := s.next - t; {
	case early > period+period/2: // The period has become shorter.
		s.next = t + period
	case early > min(s.gap, period)/2:
		return false
	case -early > period:
		s.next = t + period
	default:
		s.next += period
	}
	return true
}

// pace schedules one joint's messages by their stamps or, while those stand still or crawl, by their arrival.
type pace struct {
	stamped, steady schedule
	started         bool
	gap             time.Duration // between the last two messages, or 0 if unknown
	usual           time.Duration // a running mean of that, which one pause hardly moves
	elapsed         time.Duration // since the joint was last answered

	heard, moved clock.Instant // the last message, and the last with a new stamp
	ahead        time.Duration // counted by arrival since then
	crawl
}

// beat takes a message, and says whether it is due and whether time has jumped back.
func (p *pace) beat(stamp time.Duration, at clock.Instant, unchanged bool, tempo Tempo) (due, rewound bool) {
	period, step, waited := tempo.Period, stamp-p.stamped.last, at.Since(p.heard)
	p.heard = at
	switch rewound = p.started && step < 0 && !p.crawling; {
	case !p.started || rewound:
		*p = pace{started: true, usual: p.usual, elapsed: period, heard: at, moved: at}
		p.stamped.restart(stamp, period)
		p.steady.restart(at.Steady, period)
		return true, rewound
	case p.crawling:
		due, p.gap = p.steady.due(at.Steady, period), p.steady.gap
		p.stamped.restart(stamp, period)
		p.recover(step >= p.usual/2)
	case step > 0:
		due = p.byStamp(stamp, at, waited, tempo)
	default:
		due, p.gap = p.steady.due(at.Steady, period), p.steady.gap
		if unchanged && stamp != 0 && at.Since(p.moved) <= tempo.Lease {
			return due, false // It is the same sample again, so no time has passed for the robot.
		}
		p.ahead += p.gap
	}
	p.elapsed += p.gap
	p.usual += (min(p.gap, 4*max(p.usual, period)) - p.usual) / usualSpan
	return due, false
}

func (p *pace) byStamp(stamp time.Duration, at clock.Instant, waited time.Duration, tempo Tempo) (due bool) {
	due, p.gap = p.stamped.due(stamp, tempo.Period), p.stamped.gap
	step := p.gap
	if p.ahead < 2*step { // A coarse stamp catches up with what has been counted. A paused one does not.
		p.gap = max(0, step-p.ahead)
	}
	p.steady.restart(at.Steady, tempo.Period)
	p.moved, p.ahead = at, 0
	if due {
		p.crawl = crawl{}
	} else if p.begins(step, waited, tempo) {
		due, p.gap = true, min(waited, p.waited)
		p.usual, p.elapsed = p.gap, p.waited-p.gap
	}
	return due
}

// crawl watches the messages since one was last due by its stamp.
type crawl struct {
	crawling        bool
	messages, run   int // run counts those in a row that speak for the other verdict
	stepped, waited time.Duration
}

// begins takes the steps of a message's stamp and of its arrival, and reports whether to count by arrival from now.
// That is so, too, whenever waiting for the stamps would let an answer expire while states keep coming.
func (c *crawl) begins(step, waited time.Duration, tempo Tempo) bool {
	c.run++
	if step >= waited/crawlRatio {
		c.run = 0
	}
	// One pause must not look like a crawl.
	c.messages, c.stepped, c.waited = c.messages+1, c.stepped+step, c.waited+min(waited, tempo.Lease/3)
	expires := c.waited+2*c.waited/time.Duration(c.messages) > tempo.Lease && c.stepped < c.waited/2
	if c.run >= 2 && c.waited >= tempo.Period || expires {
		c.crawling, c.run = true, 0
	}
	return c.crawling
}

func (c *crawl) recover(brisk bool) {
	c.run++
	if !brisk {
		c.run = 0
	} else if c.run == briskMessages {
		*c = crawl{}
	}
}
