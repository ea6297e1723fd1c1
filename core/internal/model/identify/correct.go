package identify

import (
	"slices"

	"github.com/khjb/khjb/core/internal/model/calibrate"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// corrected returns the data as a rig without those flaws would have recorded it, as far as that can be undone.
// Its inputs are the effects of the commands.
func (d *data) corrected(set *flaws.Set) *data {
	other := *d
	other.tracks = slices.Clone(d.tracks)
	for k := range other.tracks {
		t := &other.tracks[k]
		t.States, t.Inputs, t.estimated = slices.Clone(t.States), slices.Clone(t.Inputs), slices.Clone(t.estimated)
		for j, a := range set.Actuators {
			if a != (flaws.Actuator{}) {
				effects := calibrate.Effects(a, t.Times, d.commands(t, j, 0, len(t.Times), 0), t.Times)
				t.Inputs[j] = append(effects, effects[len(effects)-1])
			}
		}
		for i, sensor := range set.Sensors {
			if sensor.Differenced {
				t.States[i] = nil
			} else if sensor.Lag > 0 && !t.estimated[i] {
				t.States[i] = d.undoLag(t, i, sensor.Lag)
			}
		}
		d.estimateVelocities(t)
	}
	return &other
}

// commands returns an input between two rows, from some rows later, and with its glitches cut down.
func (d *data) commands(t *track, j, from, to, later int) []float64 {
	values, plausible := make([]float64, to-from), d.plausible[len(t.States)+j]
	for k := range values {
		values[k] = plausible.Clip(t.Inputs[j][min(from+k+later, len(t.Times)-1)])
	}
	return values
}

// undoLag returns x = y + τẏ, for the output y of a first-order filter.
func (d *data) undoLag(t *track, i int, lag float64) []float64 {
	last, reach, x := len(t.Times)-1, max(1, t.rowsIn(d.timescale*differenceReach)), slices.Clone(t.States[i])
	for row := range x {
		from, to := max(0, row-reach), min(last, row+reach)
		x[row] += lag * d.spec.States[i].Difference(t.States[i][to], t.States[i][from]) / (t.Times[to] - t.Times[from])
	}
	return x
}

// calibration returns the problem of fitting a family and the flaws to the data. delay is a first guess.
func (d *data) calibration(family calibrate.Family, delay float64) *calibrate.Problem {
	p := &calibrate.Problem{
		Spec: d.spec, Segments: d.segments(), Family: family, Sensors: d.sensors, Delay: delay, Position: d.exact,
		Scales: d.scales, Timescale: d.timescale,
	}
	for i, sensor := range d.sensors {
		guessed := slices.ContainsFunc(d.tracks, func(t track) bool { return t.estimated[i] })
		p.Read = append(p.Read, !sensor.Differenced && !guessed)
	}
	return p
}

// segments joins spans that follow each other. Those in which nothing moves are left out, if there are others.
func (d *data) segments() []calibrate.Segment {
	var moving, still []calibrate.Segment
	all := d.spans()
	for len(all) > 0 {
		first, count := all[0], 1
		stride := max(1, first.rowsIn(d.timescale*filterStep))
		for count < len(all) && all[count].track == first.track && all[count].from <= all[count-1].to &&
			all[count].from-first.from < segmentSteps*stride {
			count++
		}
		segment := d.segment(all[:count], stride)
		if d.moves(segment) {
			moving = append(moving, segment)
		} else {
			still = append(still, segment)
		}
		all = all[count:]
	}
	if moving == nil {
		moving = still
	}
	steps := 0
	for _, segment := range moving {
		steps += len(segment.Times)
	}
	return evenly(moving, max(1, len(moving)*mostSteps/max(1, steps)))
}

func (d *data) segment(spans []span, stride int) (p calibrate.Segment) {
	t, from, to := spans[0].track, spans[0].from, spans[len(spans)-1].to
	for row := from; row <= to; row += stride {
		for len(spans) > 1 && row >= spans[1].from {
			spans = spans[1:]
		}
		readings := make([]float64, len(t.States))
		for i, x := range t.States {
			readings[i] = x[row]
		}
		p.Times, p.Readings = append(p.Times, t.Times[row]), append(p.Readings, readings)
		p.HeldOut = append(p.HeldOut, isHeldOut(spans[0].block))
	}
	from = max(0, from-t.rowsIn(calibrate.MostDelay*max(d.timescale, d.spec.Period)))
	p.CommandTimes = t.Times[from:to]
	for j := range t.Inputs {
		p.Commands = append(p.Commands, d.commands(t, j, from, to, -min(0, t.lag)))
	}
	return p
}

func (d *data) moves(p calibrate.Segment) bool {
	return slices.ContainsFunc(p.Readings, func(x []float64) bool {
		for i, first := range p.Readings[0] {
			moved := d.spec.States[i].Difference(x[i], first)
			if d.Position[i] == none && max(moved, -moved) > stillShare*d.scales[i] {
				return true
			}
		}
		return false
	})
}
