package identify

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/model/calibrate"
)

// acting returns the row whose input moves the robot from a row to the next.
func (t *track) acting(row int) int { return max(0, min(row-t.lag, len(t.Times)-1)) }

func (d *data) setLag(rows func(t *track) int) {
	for k := range d.tracks {
		d.tracks[k].lag = rows(&d.tracks[k])
	}
}

// alignInputs shifts the inputs in time, to where a regression misses least, and returns their delay.
//
// Some loggers write the input of the step before, so they may be shifted back too. That must gain much:
// under feedback a later input knows of every disturbance.
func (d *data) alignInputs(ctx context.Context, spans []span, miss func(windows) float64) (delay float64, err error) {
	if len(d.spec.Inputs) == 0 {
		return 0, nil
	}
	step := spans[len(spans)/2].step
	step *= max(1, math.Round(d.timescale*alignStep/step))
	best := func(*track) int { return 0 }
	d.setLag(best)
	unshifted := miss(d.windows(spans))
	least := unshifted
	try := func(rows func(*track) int, share float64) bool {
		d.setLag(rows)
		now := miss(d.windows(spans))
		if !(now < min(least, share*unshifted)) {
			return false
		}
		best, least = rows, now
		return true
	}
	longest := calibrate.MostDelay * max(d.timescale, d.spec.Period)
	for tried := step; tried <= min(longest, delay+alignPatience*step) && ctx.Err() == nil; tried += step {
		if try(func(t *track) int { return t.rowsIn(tried) }, 1) {
			delay = tried
		}
	}
	if try(func(*track) int { return -1 }, clearlyEarly) {
		delay = 0
	}
	for tried := step; tried <= 2*d.timescale && delay == 0 && tried <= alignPatience*step; tried += step {
		try(func(t *track) int { return -t.rowsIn(tried) }, clearlyEarly)
	}
	d.setLag(best)
	return delay, ctx.Err()
}
