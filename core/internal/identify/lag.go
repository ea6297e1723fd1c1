package identify

import (
	"context"
	"fmt"
	"math"
)

// acting returns the row whose input moves the robot from a row to the next.
func (t *track) acting(row int) int { return max(0, min(row-t.lag, len(t.Times)-1)) }

func (d *data) setLag(seconds float64) {
	for k := range d.tracks {
		t := &d.tracks[k]
		t.lag = int(math.Copysign(float64(t.rowsIn(math.Abs(seconds))), seconds))
	}
}

// alignInputs shifts the inputs in time, if that explains the motion far better, and returns
// by how long. Drives answer late, and some loggers write the input of the step before.
// A small gain proves nothing: under feedback a later input knows of every disturbance.
func (d *data) alignInputs(ctx context.Context, m model, spans []span) (float64, error) {
	const clearly = 0.75 // of the noise
	if len(d.spec.Inputs) == 0 {
		return 0, nil
	}
	step := spans[len(spans)/2].step
	step *= max(1, math.Round(d.pace/16/step))
	noise := func(steps int) (product float64, err error) {
		d.setLag(float64(steps) * step)
		shifted, err := m.refit(ctx, d.windows(spans))
		product = 1
		for _, r := range shifted {
			if r != nil {
				product *= r.noise / r.size
			}
		}
		return product, err
	}
	unshifted, err := noise(0)
	best, least := 0, unshifted
	for _, direction := range []int{1, -1} {
		for steps := direction; err == nil && best == steps-direction &&
			math.Abs(float64(best))*step < 2*d.pace; steps += direction {
			var now float64
			if now, err = noise(steps); now < least {
				best, least = steps, now
			}
		}
	}
	if least > clearly*unshifted {
		best = 0
	}
	d.setLag(float64(best) * step)
	return float64(best) * step, err
}

// describeLag warns of a delay that the policy will meet on the robot too.
func (d *data) describeLag(lag float64) []string {
	if lag < max(d.spec.Period, d.pace/8)*0.75 {
		return nil
	}
	return []string{fmt.Sprintf("the inputs act %.2g s after they are recorded; the model allows for that, but the policy assumes no delay, so shorten it or expect overshoot", lag)}
}
