package joints

import "time"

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

// pace schedules one joint's messages by their stamps or, while those stand
// still, by their arrival. The two clocks are never compared.
type pace struct {
	stamped, steady schedule
	started         bool
	gap             time.Duration // between the last two messages, or 0 if unknown
	usual           time.Duration // a running mean of that, which one pause hardly moves
	elapsed         time.Duration // since the joint was last answered
}

// beat takes a message, and says whether it is due and whether time has jumped back.
func (p *pace) beat(stamp, arrival, period time.Duration) (due, rewound bool) {
	switch rewound = p.started && stamp < p.stamped.last; {
	case !p.started || rewound:
		p.stamped.restart(stamp, period)
		p.steady.restart(arrival, period)
		p.started, p.gap, p.elapsed = true, 0, period
		return true, rewound
	case stamp > p.stamped.last:
		due, p.gap = p.stamped.due(stamp, period), p.stamped.gap
		p.steady.restart(arrival, period)
	default:
		due, p.gap = p.steady.due(arrival, period), p.steady.gap
	}
	p.elapsed += p.gap
	p.usual += (min(p.gap, 4*max(p.usual, period)) - p.usual) / 16
	return due, false
}
