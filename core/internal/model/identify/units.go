package identify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
)

// checkUnits catches degrees and milliseconds that nobody declared. They would give a model that fits well and is
// wrong.
func (d *data) checkUnits(t *track) error {
	const declareTime = "if time is not in seconds, say so under system, as in time: {unit: ms}"
	if t.step > 0.5 && t.step > 20*d.spec.Period {
		return fmt.Errorf("the rows are %g s apart, and the period is %g s; %s", t.step, d.spec.Period, declareTime)
	}
	for i, state := range d.spec.States {
		x := t.States[i]
		if state.Periodic {
			if jump := sizeAt(0.9, sampled(len(x)-1, func(row int) float64 {
				return state.Difference(x[row+1], x[row])
			})); jump > 2 && len(x) > 20 {
				return fmt.Errorf("%s jumps by %.2g radians from row to row; if it is in degrees, give it unit: deg, and otherwise record faster", state.Name, jump)
			}
		}
		q := d.Position[i]
		if q == none || x == nil || d.sensors[i].Differenced {
			continue
		}
		if speed := sizeAt(0.95, sampled(len(x), func(row int) float64 { return x[row] })); speed > 8*
			max(-state.Range.Low, state.Range.High) {
			return fmt.Errorf("%s reaches %.3g, far outside its range; state its unit, as in unit: deg/s, or widen the range", state.Name, speed)
		}
		ratios := d.bestRatios([]track{*t}, q, i)
		if clearlyOff(ratios, pairMiss) {
			return fmt.Errorf("%s is %.3g times the rate of %s, where it should equal it; check the columns, give each its unit or scale (as in unit: deg), and %s",
				state.Name, cmp.Or(quantile(0.5, ratios), 0), d.spec.States[q].Name, declareTime)
		}
	}
	return nil
}

// scaleWarnings warns of a velocity that is a little off its position's rate, as a wrong gear ratio or clock makes it.
func (d *data) scaleWarnings() (warnings []string) {
	for v, q := range d.Position {
		if q == none || d.sensors[v].Differenced || !d.exact[q] {
			continue
		}
		tracks := slices.DeleteFunc(slices.Clone(d.tracks), func(t track) bool { return t.estimated[v] })
		ratios := d.bestRatios(tracks, q, v)
		if clearlyOff(ratios, space.PairError) {
			warnings = append(warnings, fmt.Sprintf("%s is %.3g times the rate of %s, so the model is off by about as much; check the scale of each, and the log's clock",
				d.spec.States[v].Name, quantile(0.5, ratios), d.spec.States[q].Name))
		}
	}
	return warnings
}

// clearlyOff reports whether three quarters of some ratios are to one side of 1, by over a margin.
func clearlyOff(ratios []float64, margin float64) bool {
	return len(ratios) >= leastRatios && (quantile(0.75, ratios) < 1-margin || quantile(0.25, ratios) > 1+margin)
}

// offOne is how far the middle half of some ratios reaches from 1.
func offOne(ratios []float64) float64 { return max(1-quantile(0.25, ratios), quantile(0.75, ratios)-1) }

// bestRatios returns the rateRatios of some tracks, for the lag of v that brings them nearest to 1.
func (d *data) bestRatios(tracks []track, q, v int) (best []float64) {
	for _, lag := range [...]float64{0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.4, 2} {
		var ratios []float64
		for k := range tracks {
			ratios = append(ratios, d.rateRatios(&tracks[k], q, v, lag*d.timescale)...)
		}
		if lag == 0 || offOne(ratios) < min(offOne(best), pairMiss) {
			best = ratios
		}
		if offOne(best) < exactMiss {
			break
		}
	}
	return best
}

// rateRatios returns ∫v dt / Δq over spans in which either shows clear motion, for a reading of v that has a lag.
func (d *data) rateRatios(t *track, q, v int, lag float64) (ratios []float64) {
	length := 2 * max(1, t.rowsIn(d.timescale))
	count := (len(t.Times) - 1) / length
	integral := func(span int) (sum float64) {
		for row := span * length; row < (span+1)*length; row++ {
			sum += (t.States[v][row] + t.States[v][row+1]) / 2 * (t.Times[row+1] - t.Times[row])
		}
		return sum + lag*(t.States[v][(span+1)*length]-t.States[v][span*length])
	}
	integrals := sampled(count, integral)
	travels := sampled(count, func(span int) float64 { return d.travel(t, q, span*length, (span+1)*length) })
	jitter := sizeAt(0.5, sampled(len(t.Times)-2, func(row int) float64 {
		return d.travel(t, q, row+1, row+2) - d.travel(t, q, row, row+1)
	}))
	least := max(3*jitter, 0.25*sizeAt(0.95, integrals), 0.25*sizeAt(0.95, travels),
		0.04*space.HalfWidth(&d.spec.States[v])*float64(length)*t.step)
	for k, travel := range travels {
		if travel != 0 && max(math.Abs(travel), math.Abs(integrals[k])) > least {
			ratios = append(ratios, integrals[k]/travel)
		}
	}
	return ratios
}
