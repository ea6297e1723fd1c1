package core

import (
	"context"

	"github.com/khjb/khjb/core/internal/check/audit"
	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/identify"
	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/core/internal/model/probe"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/internal/spec/problem"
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

// Recorded learns from a robot's recordings, which need no derivatives. It measures the flaws of the
// sensors and actuators too. The policy keeps away from states at which they leave the model uncertain.
func Recorded(recordings []Recording) Data { return recorded{recordings, nil} }

// Corrected is Recorded for a robot of which there is a rough simulator.
// That gives the model's terms and a first guess, so that far less need be recorded.
func Corrected(guess System, recordings []Recording) Data { return recorded{recordings, guess} }

type recorded struct {
	recordings []Recording
	guess      System // or nil
}

func (r recorded) learn(ctx context.Context, spec *problem.Spec, _ value.Solver, progress reporter) (*evidence, error) {
	recordings := make([]identify.Recording, len(r.recordings))
	for k, recording := range r.recordings {
		recordings[k] = identify.Recording(recording)
	}
	file, err := r.mechanics(ctx, spec)
	if err != nil {
		return nil, err
	}
	result, err := identify.Learn(ctx, spec, recordings, file, func(done, total int) { progress("learning the generator", done, total) })
	if err != nil {
		return nil, err
	}
	if r.guess != nil && file == nil {
		result.Warnings = append(result.Warnings, "the simulator is not one of rigid bodies, so the model comes from the logs alone; remove it from the problem")
	}
	for _, x := range result.Summary.States {
		spec.Wrap(x, x)
	}
	return &evidence{
		dynamics: result.Dynamics, uncertainty: result.Uncertainty, model: result.Summary, flaws: result.Flaws,
		warnings: result.Warnings, refusals: result.Untrusted,
		logs: &audit.Logs{Ensemble: result.Ensemble, Near: result.Near},
	}, nil
}

// guessSamples are enough for the terms of four joints.
const guessSamples = 1024

// mechanics returns the rigid-body model of the guess, or nil.
func (r recorded) mechanics(ctx context.Context, spec *problem.Spec) (*mechanics.Model, error) {
	if r.guess == nil {
		return nil, nil
	}
	n, box := len(spec.States), space.Box(spec)
	base, steps := probe.Inputs(spec)
	for j, step := range steps {
		box = append(box, problem.Interval{Low: base[j] + min(0, step), High: base[j] + max(0, step)})
	}
	var samples []model.Sample
	for _, s := range space.Probes(box, n, guessSamples, uint64(spec.Solver.Seed)) {
		if err := r.guess.Derivative(s.Derivative, s.State, s.Input); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if small.Finite(s.Derivative) {
			samples = append(samples, s)
		}
	}
	if len(samples) < guessSamples/2 {
		return nil, spec.Errorf("system", "the simulator's derivative is not finite at most states; check the ranges")
	}
	if m := mechanics.Fit(ctx, spec, samples); m != nil && len(m.Linear) == 0 {
		return m, nil
	}
	return nil, ctx.Err()
}
