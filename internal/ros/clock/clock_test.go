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
