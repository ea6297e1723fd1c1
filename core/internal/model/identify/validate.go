package identify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/core/internal/numeric/lsq"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/summary"
)

// trial is a stretch to forecast.
type trial struct {
	span
	start, change []float64
}

// validate forecasts the held-out stretches, in steps no longer than the one given. The summary's errors are each
// state's typical miss as a share of its change: a quantile, which a few pushes by hand do not move.
func (l *learner) validate(ctx context.Context, newSystem func() integrate.System, step float64) error {
	d, n := l.data, len(l.spec.States)
	p := &summary.Forecast{
		Horizon: 0.1, Model: make([]float64, n), Linear: make([]float64, n), Change: make([]float64, n),
	}
	if d.timescale < 0.02 || d.timescale > 0.5 {
		p.Horizon = math.Pow(10, math.Round(math.Log10(d.timescale)))
	}
	linear, err := d.fitLinear(ctx, d.trials(d.thin(l.training, searchWindows), p.Horizon))
	if err != nil {
		return err
	}
	trials := d.trials(d.thin(l.heldOut, mostTrials), p.Horizon)
	forecasts := make([][]float64, len(trials))
	err = parallel.Each(ctx, len(trials), func(k int) { forecasts[k] = d.forecast(newSystem(), trials[k], step) })
	if err != nil {
		return err
	}
	root, misses := math.Sqrt(float64(len(trials))), make([][]float64, n)
	for k, t := range trials {
		straight := linear(t)
		for i, change := range t.change {
			miss := forecasts[k][i] - t.start[i] - change
			if !(math.Abs(miss) < 1e100) {
				miss = 1e100
			}
			misses[i] = append(misses[i], miss)
			p.Model[i] = math.Hypot(p.Model[i], miss/root)
			p.Linear[i] = math.Hypot(p.Linear[i], (straight[i]-change)/root)
			p.Change[i] = math.Hypot(p.Change[i], change/root)
		}
	}
	for i, change := range p.Change {
		l.Summary.Errors = append(l.Summary.Errors, min(sizeAt(oneSigma, misses[i])/(change+1e-100), 1e3))
	}
	l.Summary.Forecast = p
	return nil
}

// trials centres a horizon on each span.
func (d *data) trials(spans []span, horizon float64) (trials []trial) {
	for _, s := range spans {
		length := max(1, min(s.rowsIn(horizon), len(s.Times)-1))
		s.from = max(0, min((s.from+s.to-length)/2, len(s.Times)-1-length))
		s.to = s.from + length
		t := trial{span: s}
		for i, x := range s.States {
			early, late := d.denoise(s.track, i, s.from), d.denoise(s.track, i, s.to)
			t.start, t.change = append(t.start, x[s.from]+early),
				append(t.change, d.travel(s.track, i, s.from, s.to)+late-early)
		}
		trials = append(trials, t)
	}
	return trials
}

// denoise returns what to add to a state to make it the mean of the rows round it.
func (d *data) denoise(t *track, state, row int) (shift float64) {
	reach := min(t.rowsIn(d.timescale/6), row, len(t.Times)-1-row)
	for _, x := range t.States[state][row-reach : row+reach+1] {
		shift += d.spec.States[state].Difference(x, t.States[state][row])
	}
	return shift / float64(2*reach+1)
}

// meanInput returns the inputs' means between two rows.
func (t *track) meanInput(from, to int) []float64 {
	means := make([]float64, len(t.Inputs))
	for j, u := range t.Inputs {
		for row := from; row < to; row++ {
			means[j] += u[t.acting(row)] * (t.Times[row+1] - t.Times[row]) / (t.Times[to] - t.Times[from])
		}
	}
	return means
}

func (d *data) forecast(model integrate.System, t trial, step float64) []float64 {
	x, stepper, length := slices.Clone(t.start), integrate.New(d.spec, model, 0), t.to-t.from
	steps := min(length, mostNodes)
	for k := range steps {
		from, to := t.from+k*length/steps, t.from+(k+1)*length/steps
		_ = stepper.Flow(x, t.meanInput(from, to), t.Times[to]-t.Times[from], step) // A model never fails.
	}
	return x
}

// fitLinear returns the least-squares forecast of the change from the start and the mean input.
func (d *data) fitLinear(ctx context.Context, trials []trial) (func(trial) []float64, error) {
	n := len(d.spec.States)
	middle := make([]float64, n)
	for i, state := range d.spec.States {
		starts := sampled(len(trials), func(k int) float64 { return trials[k].start[i] })
		middle[i] = stat.Mean(starts, nil)
		if state.Periodic {
			middle[i] = stat.CircularMean(starts, nil)
		}
	}
	features := func(t trial) []float64 {
		const weak = 1e4 // so that the ridge only keeps the matrix regular
		values := slices.Concat(t.start, t.meanInput(t.from, t.to), []float64{weak})
		for i, scale := range d.scales {
			if i < n {
				values[i] = d.spec.States[i].Difference(values[i], middle[i])
			}
			values[i] *= weak / (scale + 1e-100)
		}
		return values
	}
	design, changes := mat.NewDense(len(d.scales)+1, len(trials), nil), mat.NewDense(n, len(trials), nil)
	for k, t := range trials {
		design.SetCol(k, features(t))
		changes.SetCol(k, t.change)
	}
	weights := make([][]float64, n)
	for i := range weights {
		var err error
		if _, weights[i], err = lsq.Ridge(ctx, design, changes.RawRowView(i)); err != nil {
			return nil, err
		}
	}
	return func(t trial) (change []float64) {
		for _, w := range weights {
			change = append(change, floats.Dot(w, features(t)))
		}
		return change
	}, nil
}
