package core

import (
	"context"

	"github.com/khjb/khjb/core/internal/identify"
	"github.com/khjb/khjb/core/internal/value"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Recording is one stretch of a log, without gaps.
type Recording struct {
	Name  string    // for messages
	Times []float64 // in seconds, rising; the steps may be uneven
	// States[i][k] is state i at Times[k]. Angles may wind or wrap. A joint's
	// velocity may be nil, and is then estimated from its position.
	States [][]float64
	// Inputs[j][k] is input j from Times[k] until the next time.
	Inputs [][]float64
}

// Recorded learns from a robot's recordings, which need no derivatives.
// The policy keeps away from states that they do not come near.
func Recorded(recordings []Recording) Data { return recorded(recordings) }

type recorded []Recording

func (all recorded) learn(
	ctx context.Context, spec *problem.Spec, _ value.Solver, progress reporter,
) (*evidence, error) {
	recordings := make([]identify.Recording, len(all))
	for k, r := range all {
		recordings[k] = identify.Recording(r)
	}
	r, err := identify.Learn(ctx, spec, recordings, func(done, total int) { progress("learning the generator", done, total) })
	if err != nil {
		return nil, err
	}
	for _, x := range r.Visited {
		spec.Wrap(x, x)
	}
	forecast := summary.Forecast(r.Forecast)
	e := &evidence{
		warnings: r.Warnings,
		model: summary.Model{
			Source: "logs", Samples: r.Rows, HeldOut: r.HeldOut, Errors: r.Errors, States: r.Visited,
			Forecast: &forecast,
		},
	}
	return e, e.tabulate(ctx, spec, &r.Generator)
}
