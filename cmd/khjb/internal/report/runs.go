package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/khjb/khjb/core"
)

// A run is a rollout on the learned model, cut down to what a chart can show.
type run struct {
	start          []float64
	cost, duration float64
	settled        bool
	path           [][]float64 // states, evenly spaced in time
	states, inputs []plotter.XYs
	rate           plotter.XYs
}

// rollOut returns the first few runs, with room kept for those that fail.
func (s *subject) rollOut(ctx context.Context) ([]run, error) {
	var settled, failed []run
	starts := s.policy.Starts()
	for _, start := range starts[:min(len(starts), triedRuns)] {
		outcome, err := core.Run(ctx, s.policy.Problem(), s.policy.Model(), s.policy, start)
		if err != nil {
			return nil, err
		} else if outcome.Settled {
			settled = append(settled, s.condense(start, outcome))
		} else {
			failed = append(failed, s.condense(start, outcome))
		}
	}
	failed = failed[:min(len(failed), max(shownRuns/2, shownRuns-len(settled)))]
	return append(failed, settled[:min(len(settled), shownRuns-len(failed))]...), nil
}

func (s *subject) condense(start []float64, o *core.Outcome) run {
	r := run{
		start: start, cost: o.Cost, duration: float64(max(1, len(o.Times))) * s.spec.Period, settled: o.Settled,
		path: [][]float64{start},
	}
	// A run that blows up is drawn only until it is far outside the ranges.
	if end := slices.IndexFunc(o.States, s.farOutside); end >= 0 {
		o.Times, o.States = o.Times[:end], o.States[:end]
	}
	for k := 0; k < len(o.States); k += 1 + len(o.States)/(10*stretches) {
		r.path = append(r.path, o.States[k])
	}
	for i := range s.spec.States {
		r.states = append(r.states, extremes(o.Times, func(k int) float64 { return o.States[k][i] }))
	}
	for j := range s.spec.Inputs {
		r.inputs = append(r.inputs, extremes(o.Times, func(k int) float64 { return o.Inputs[k][j] }))
	}
	r.rate = extremes(o.Times, func(k int) float64 { return o.Costs[k] })
	return r
}

func (s *subject) farOutside(x []float64) bool {
	for i, state := range s.spec.States {
		if !state.Periodic && math.Abs(x[i]-state.Range.Clip(x[i])) > farWidths*state.Range.Width() {
			return true
		}
	}
	return false
}

// extremes keeps the least and the greatest value of each stretch, so that no spike or chatter is hidden.
func extremes(times []float64, value func(k int) float64) plotter.XYs {
	var points plotter.XYs
	for from, length := 0, 1+len(times)/stretches; from < len(times); from += length {
		low, high := from, from
		for k := from; k < min(from+length, len(times)); k++ {
			if value(k) < value(low) {
				low = k
			} else if value(k) > value(high) {
				high = k
			}
		}
		for _, k := range slices.Compact([]int{min(low, high), max(low, high)}) {
			if isFinite(value(k)) {
				points = append(points, plotter.XY{X: times[k], Y: value(k)})
			}
		}
	}
	return points
}

func (s *subject) runPanes() []pane {
	panes := make([]pane, len(s.runs))
	for k, r := range s.runs {
		outcome := "settles"
		if !r.settled {
			outcome = "does not settle"
		}
		panes[k] = pane{
			Name:    fmt.Sprintf("Run %d: %s, cost %s", k+1, outcome, number(r.cost)),
			Note:    "From " + describePoint(s.spec, r.start) + ".",
			Figures: s.seriesFigures(r),
		}
	}
	return panes
}
