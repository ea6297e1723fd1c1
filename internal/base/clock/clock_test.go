package clock

import (
	"testing"
	"time"
)

func TestAges(t *testing.T) {
	const s = time.Second
	type tick struct{ simulated, steady time.Duration }
	for name, c := range map[string]struct {
		before, after []tick // of something that happens at 10 s, and is aged at 20 s
		want          time.Duration
	}{
		"no clock":               {nil, nil, 10 * s},
		"a clock that died":      {[]tick{{5 * s, 2 * s}}, nil, 10 * s},
		"a clock that came late": {nil, []tick{{500 * s, 19 * s}}, 10 * s},
		"a pause":                {[]tick{{5 * s, 10 * s}}, nil, 0},
		"a slow simulation":      {[]tick{{5 * s, 10 * s}}, []tick{{6 * s, 20 * s}}, s},
		"a leap ahead":           {[]tick{{5 * s, 10 * s}}, []tick{{900 * s, 20 * s}}, 10 * s},
		"a reset":                {[]tick{{5 * s, 10 * s}}, []tick{{6 * s, 11 * s}, {0, 12 * s}, {2 * s, 20 * s}}, 3 * s},
	} {
		var simulation Simulation
		run := func(ticks []tick, until time.Duration) Instant {
			for _, tick := range ticks {
				simulation.Tick(tick.simulated, tick.steady)
			}
			return simulation.At(until)
		}
		then := run(c.before, 10*s)
		if got := run(c.after, 20*s).Since(then); got != c.want {
			t.Errorf("%s: the age is %v, want %v", name, got, c.want)
		}
	}
}

func TestACommandThatOvertakesItsStateIsPlacedAfterIt(t *testing.T) {
	const robot, controller = 1, 2
	line := Timeline{}
	var trips [][2]Trip
	for k := range int64(100) {
		at := func(micros int64) time.Time { return time.UnixMicro(1000*k + micros) }
		// The robot's clock is an hour ahead, and every other state is held up on its way here.
		state, command := Trip{robot, at(0).Add(time.Hour), at(800 - 700*(k%2))}, Trip{controller, at(150), at(250)}
		line.Note(state)
		line.Note(command)
		trips = append(trips, [2]Trip{state, command})
	}
	for k, pair := range trips {
		if gap := line.Place(pair[1]).Sub(line.Place(pair[0])); (gap - 150*time.Microsecond).Abs() > time.Microsecond {
			t.Fatalf("command %d is %v after its state", k, gap)
		}
	}
}

// Each state is stamped when it is taken from the queue, and the robot's clock is an hour ahead.
func TestStatesThatQueuedInAStallAreKnownToBeOld(t *testing.T) {
	const ms = time.Millisecond
	line, ahead := Timeline{}, time.Hour
	age := func(sent, taken time.Duration) time.Duration {
		trip := Trip{1, time.Unix(0, int64(sent+ahead)), time.Unix(0, int64(taken))}
		line.Note(trip)
		return trip.Received.Sub(line.Place(trip))
	}
	for sent := time.Duration(0); sent < 9000*ms; sent += 10 * ms {
		taken, want := sent+ms, time.Duration(0)
		switch {
		case sent > 1000*ms && sent < 4000*ms:
			taken, want = 4000*ms, 4000*ms-sent-ms
		case sent == 5000*ms:
			ahead -= time.Second
		case sent == 6000*ms:
			ahead += time.Minute
		case sent > 7000*ms && sent < 7500*ms:
			continue
		case sent == 7500*ms: // Set back during that silence, the clock looks late for a while.
			ahead -= 200 * ms
		}
		got := age(sent, taken)
		if (got-want).Abs() > ms && (sent < 7500*ms || sent > 7800*ms) {
			t.Fatalf("the state of %v is %v old, want %v", sent, got, want)
		}
	}
}
