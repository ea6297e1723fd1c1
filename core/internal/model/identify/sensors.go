package identify

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// inspectSensors finds what the readings show without a model: counts, and speeds that are differences of positions.
func (d *data) inspectSensors() {
	d.sensors = flaws.Stated(d.spec).Clone(d.spec).Sensors
	d.Find(differenceMiss, func(q, v int) float64 {
		_, miss := d.differenceLag(q, v)
		return miss
	})
	for v, q := range d.Position {
		if q == none {
			continue
		}
		d.exact[q] = true
		if lag, miss := d.differenceLag(q, v); miss < differenceMiss {
			d.markDifferenced(v, lag)
		}
	}
	for i := range d.sensors {
		recorded := slices.ContainsFunc(d.tracks, func(t track) bool { return t.States[i] != nil })
		switch {
		case !recorded && d.Position[i] != none: // Nothing is known of the sensor that it may have on the robot.
			d.markDifferenced(i, 0)
		case d.sensors[i].Differenced || d.sensors[i].Absent:
		case !d.spec.Has(fmt.Sprintf("states[%d].resolution", i)):
			d.sensors[i].Resolution = d.resolution(i)
		}
	}
}

func (d *data) markDifferenced(v int, lag float64) {
	if !d.sensors[v].Absent {
		d.sensors[v] = flaws.Sensor{Differenced: true, Position: d.Position[v], Lag: max(lag, d.sensors[v].Lag)}
	}
}

// someRows visits a few thousand rows that have two before them, in tracks that hold all of some states.
func (d *data) someRows(visit func(t *track, row int), states ...int) {
	for k := range d.tracks {
		t := &d.tracks[k]
		if slices.ContainsFunc(states, func(i int) bool { return t.States[i] == nil }) {
			continue
		}
		for row := 2; row < len(t.Times); row += 1 + d.rows/inspectedRows {
			visit(t, row)
		}
	}
}

// differenceLag fits vₖ = (1 − a)·vₖ₋₁ + a·Δq/Δt, as most drivers compute a speed. It returns that filter's lag, and
// the share of the speed's changes that it misses.
func (d *data) differenceLag(q, v int) (lag, miss float64) {
	var changes, gaps, gains, steps []float64
	d.someRows(func(t *track, row int) {
		speeds, step := t.States[v], t.Times[row]-t.Times[row-1]
		change, gap := speeds[row]-speeds[row-1], d.travel(t, q, row-1, row)/step-speeds[row-1]
		if change != 0 && gap != 0 {
			changes, gaps = append(changes, change), append(gaps, gap)
			gains, steps = append(gains, change/gap), append(steps, step)
		}
	}, q, v)
	gain := quantile(0.5, gains)
	if len(gains) < leastInspected || !(gain > 0 && gain < 1+differenceMiss) {
		return 0, math.Inf(1)
	}
	misses := floats.AddScaledTo(gaps, changes, -gain, gaps)
	return quantile(0.5, steps) * (1/min(gain, 1) - 0.5), sizeAt(0.8, misses) / sizeAt(0.8, changes)
}

// resolution returns the largest count of which the readings' changes are whole multiples, or 0.
// Second differences are a few counts even in fast motion, so they show it though a logger has rounded them.
func (d *data) resolution(i int) float64 {
	var sizes []float64
	d.someRows(func(t *track, row int) {
		if size := math.Abs(d.travel(t, i, row-1, row) - d.travel(t, i, row-2, row-1)); size > 0 {
			sizes = append(sizes, size)
		}
	}, i)
	if !small.Finite(sizes) {
		return 0
	}
	slices.Sort(sizes)
	for at := len(sizes) * 9 / 10; at > 0; at = at * 4 / 5 {
		count, fits := fitCount(sizes, sizes[at])
		if fits && count > leastCount*d.spec.States[i].Range.Width() {
			return count
		}
	}
	return 0
}

// fitCount refines a guess, and reports whether nearly all the sizes up to mostCounts of it are whole multiples.
func fitCount(sizes []float64, count float64) (float64, bool) {
	const near, nearlyAll = 0.15, 0.97 // Sizes that are not counted would be this near 30% of the time.
	var whole, other, several float64
	for _, most := range [...]float64{1, 3, mostCounts} {
		var along, squares float64
		whole, other, several = 0, 0, 0
		for _, size := range sizes {
			multiple := math.Round(size / count)
			switch {
			case multiple > most || size < near*count:
			case math.Abs(size/count-multiple) > near:
				other++
			default:
				along, squares = along+multiple*size, squares+multiple*multiple
				whole++
				several += min(1, multiple-1)
			}
		}
		count = along / max(1, squares)
		if count == 0 {
			return 0, false
		}
	}
	// A steady acceleration gives one size too, but never twice that.
	return count, whole >= leastInspected && whole > nearlyAll*(whole+other) && several > 0
}
