package identify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

const none = space.None

// data is checked recordings, with every velocity filled in.
type data struct {
	spec    *problem.Spec
	tracks  []track
	rows    int
	seconds float64

	space.Pairs
	exact []bool // A position's rate is its velocity, so nothing need be learned.

	sensors []flaws.Sensor // as stated, or as the readings show them without a model

	scales    []float64          // how far each state, and then each input, typically strays
	plausible []problem.Interval // A value outside is a sensor's glitch.
	timescale float64            // half a window, in seconds
}

type track struct {
	Recording
	step      float64 // the median
	estimated []bool
	lag       int // rows from an input's record to its effect
}

// rowsIn returns the whole number of steps nearest to a span of time. Counting rows,
// not seconds, keeps the windows the same when times are rounded. The bias breaks ties.
func (t *track) rowsIn(span float64) int { return int(min(span/t.step+0.45, 1e9)) }

func newData(spec *problem.Spec, recordings []Recording) (*data, error) {
	n := len(spec.States)
	d := &data{spec: spec, Pairs: space.Named(spec), exact: make([]bool, n)}
	for k, r := range recordings {
		r.Name = cmp.Or(r.Name, fmt.Sprint("recording ", k))
		if err := d.checkShape(r); err != nil {
			return nil, fmt.Errorf("%s: %w", r.Name, err)
		}
		if count := len(r.Times); count > 2 {
			r.States = slices.Clone(r.States)
			step := quantile(0.5, sampled(count-1, func(row int) float64 { return r.Times[row+1] - r.Times[row] }))
			d.tracks = append(d.tracks, track{Recording: r, step: step, estimated: make([]bool, n)})
			d.rows, d.seconds = d.rows+count, d.seconds+r.Times[count-1]-r.Times[0]
		}
	}
	d.inspectSensors()
	d.measureScales()
	d.timescale = d.measureTimescale()
	for k := range d.tracks {
		if err := d.checkUnits(&d.tracks[k]); err != nil {
			return nil, fmt.Errorf("%s: %w", d.tracks[k].Name, err)
		}
		d.estimateVelocities(&d.tracks[k])
	}
	d.measureScales()
	d.timescale = d.measureTimescale()
	d.findPairs()
	return d, nil
}

func (d *data) checkShape(r Recording) error {
	n := len(d.spec.States)
	if len(r.States) != n || len(r.Inputs) != len(d.spec.Inputs) {
		return fmt.Errorf("has %d states and %d inputs, and the problem has %d and %d; give one series for each", len(r.States), len(r.Inputs), n, len(d.spec.Inputs))
	}
	names := slices.Concat(d.spec.StateNames(), d.spec.InputNames(), []string{"time"})
	for i, series := range slices.Concat(r.States, r.Inputs, [][]float64{r.Times}) {
		if len(series) != len(r.Times) && (series != nil || i >= n || d.Position[i] == none) {
			return fmt.Errorf("has %d values of %s for %d times", len(series), names[i], len(r.Times))
		}
		if row := slices.IndexFunc(series, func(x float64) bool { return !(math.Abs(x) < 1e100) }); row != none {
			return fmt.Errorf("%s is %g in row %d; split the recording there", names[i], series[row], row)
		}
	}
	for row := 1; row < len(r.Times); row++ {
		if r.Times[row] <= r.Times[row-1] {
			return fmt.Errorf("time does not rise in row %d; split the recording there", row)
		}
	}
	return nil
}

// travel returns how far a state moves between two rows, counting an angle's turns.
func (d *data) travel(t *track, state, from, to int) float64 {
	x := t.States[state]
	if !d.spec.States[state].Periodic {
		return x[to] - x[from]
	}
	sum := 0.0
	for row := from; row < to; row++ {
		sum += d.spec.States[state].Difference(x[row+1], x[row])
	}
	return sum
}

// estimateVelocities uses central differences. They only place the features: the
// targets of the regression come from the positions themselves.
func (d *data) estimateVelocities(t *track) {
	last, reach := len(t.Times)-1, max(1, t.rowsIn(d.timescale*differenceReach))
	for v, q := range d.Position {
		if t.States[v] != nil {
			continue
		}
		t.States[v], t.estimated[v] = make([]float64, last+1), true
		from, to, travel := 0, 0, 0.0
		for row := range t.Times {
			nextFrom, nextTo := max(0, row-reach), min(last, row+reach)
			travel += d.travel(t, q, to, nextTo) - d.travel(t, q, from, nextFrom)
			from, to = nextFrom, nextTo
			t.States[v][row] = travel / (t.Times[to] - t.Times[from])
		}
	}
}

// everyFew visits rows of every track, evenly in time and a few thousand in all.
func (d *data) everyFew(visit func(t *track, row int)) {
	for k := range d.tracks {
		t := &d.tracks[k]
		for row, stride := 0, max(1, t.rowsIn(d.seconds/4001)); row < len(t.Times); row += stride {
			visit(t, row)
		}
	}
}

func (d *data) measureScales() {
	n := len(d.spec.States)
	d.scales, d.plausible = make([]float64, n+len(d.spec.Inputs)), make([]problem.Interval, n+len(d.spec.Inputs))
	for i := range d.scales {
		var values []float64
		d.everyFew(func(t *track, row int) {
			if i >= n {
				values = append(values, t.Inputs[i-n][row])
			} else if t.States[i] != nil {
				values = append(values, t.States[i][row])
			}
		})
		if i < n && d.spec.States[i].Periodic && len(values) > 0 {
			middle := stat.CircularMean(values, nil)
			for k := range values {
				values[k] = 2 * math.Sin(d.spec.States[i].Difference(values[k], middle)/2)
			}
		}
		usual := problem.Interval{Low: quantile(0.002, values), High: quantile(0.998, values)}
		for k, value := range values {
			values[k] = usual.Clip(value)
		}
		if len(values) > 1 {
			d.scales[i] = stat.StdDev(values, nil)
		}
		margin := 3 * max(usual.Width(), d.statedWidth(i))
		d.plausible[i] = problem.Interval{Low: usual.Low - margin, High: usual.High + margin}
		if i < n { // A state that stands still is not to be measured by its noise.
			d.scales[i] = max(d.scales[i], 0.03*space.HalfWidth(&d.spec.States[i]))
		}
	}
}

// statedWidth is that of a state's range or an input's limits. An angle may wind without end.
func (d *data) statedWidth(i int) float64 {
	if n := len(d.spec.States); i >= n {
		return d.spec.Inputs[i-n].Limits.Width()
	} else if d.spec.States[i].Periodic {
		return math.Inf(1)
	}
	return d.spec.States[i].Range.Width()
}

// measureTimescale returns the time in which the liveliest state moves a good part of its scale, beyond its noise.
func (d *data) measureTimescale() float64 {
	timescale := 0.1 / 1024
	for ; timescale < d.seconds/(2*leastWindows) || timescale < 0.09; timescale *= math.Sqrt2 {
		for i := range d.spec.States {
			state, moved, count := &d.spec.States[i], 0.0, 0.0
			d.everyFew(func(t *track, row int) {
				if x, later := t.States[i], row+t.rowsIn(timescale); later > row && later < len(x) {
					far, near := state.Difference(x[later], x[row]), state.Difference(x[row+1], x[row])
					most := 100 * d.scales[i] * d.scales[i] // A glitch must not set the timescale.
					moved, count = moved+min(far*far, most)-min(near*near, most), count+1
				}
			})
			if moved > count*math.Pow(timescaleShare*d.scales[i], 2) {
				return timescale
			}
		}
	}
	return timescale
}

// findPairs spots a state that is the rate of another, where the problem names no joints. If it is nearly so, that
// shapes the terms that are tried. Within a sensor's accuracy, it is taken as exact.
func (d *data) findPairs() {
	miss := func(q, v int) float64 {
		if ratios := d.bestRatios(d.tracks, q, v); len(ratios) >= leastRatios {
			return offOne(ratios)
		}
		return math.Inf(1)
	}
	for _, q := range d.Find(pairMiss, miss) {
		d.exact[q] = miss(q, d.Velocity[q]) < exactMiss
	}
}

// sampled returns value(row) for up to a thousand rows, evenly spread below count.
func sampled(count int, value func(row int) float64) []float64 {
	values := make([]float64, min(count, 1009))
	for k := range values {
		values[k] = value(k * count / len(values))
	}
	return values
}

func quantile(share float64, values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// sizeAt is a quantile of the values' magnitudes.
func sizeAt(share float64, values []float64) float64 {
	sizes := make([]float64, len(values))
	for k, value := range values {
		sizes[k] = math.Abs(value)
	}
	return quantile(share, sizes)
}
