package audit

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/core/internal/model/calibrate"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/summary"
)

const (
	// ensembleRuns are made on each model, from starts that settle on the best one.
	ensembleRuns = 2
	// ensembleSettled is the share of them that must settle. It is under leastSettled, since the runs are fewer.
	ensembleSettled = 0.85
)

// Logs is what a check needs to know of the logs that a model came from.
type Logs struct {
	// Ensemble holds rigs that explain them about as well as the model does.
	Ensemble []calibrate.Member
	// Near reports whether they come near a state.
	Near func(x []float64) bool
}

// judgeEnsemble refuses a policy that works on the best fit to the logs, and not on others as good.
func (a *audit) judgeEnsemble(ctx context.Context) error {
	settled := filter(a.runs, (*run).settled)
	if a.Logs == nil || len(a.Logs.Ensemble) == 0 || len(a.Task.Spec.Inputs) == 0 || !a.Works() || len(settled) == 0 {
		return nil
	}
	members := a.Logs.Ensemble[:min(len(a.Logs.Ensemble), max(fullRuns, a.Runs/ensembleRuns))]
	runs, faults := make([][]*run, len(members)), make([]error, len(members))
	err := parallel.Each(ctx, len(members), func(k int) {
		starts := []start{settled[0].start} // the resting one, or the first that is listed
		for len(starts) < ensembleRuns {
			starts = append(starts, settled[(k*ensembleRuns+len(starts))%len(settled)].start)
		}
		subject, rig := *a.Subject, *a.Task
		subject.Flaws = members[k].Flaws
		rig.Model, rig.MaxStep = members[k].Dynamics, math.Min(rig.MaxStep, members[k].Step)
		runs[k], faults[k] = subject.runAll(ctx, world.Model(&rig), starts, false)
	})
	result := summary.Ensemble{Models: len(members), Runs: ensembleRuns * len(members)}
	var failed []*run
	for k := range members {
		if err == nil {
			err = faults[k]
		}
		if err != nil {
			return err
		}
		failed = append(failed, filter(runs[k], func(r *run) bool { return !r.settled() })...)
	}
	result.Settled = result.Runs - len(failed)
	a.summary.Check.Ensemble = &result
	if float64(result.Settled) < ensembleSettled*float64(result.Runs) {
		a.distrust("models that fit the logs equally well disagree: on %d of them only %d of %d runs settle; %s",
			result.Models, result.Settled, result.Runs, a.whatToRecord(failed))
	}
	return nil
}
