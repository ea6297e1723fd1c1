package audit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// blameFlaws says what to mend on the rig, if the failed runs settle once its sensors and actuators are ideal.
func (a *audit) blameFlaws(ctx context.Context, failed []*run) (string, error) {
	if a.Flaws == nil {
		return "", nil
	}
	starts := make([]start, min(len(failed), fullRuns))
	for k := range starts {
		starts[k] = failed[k].start
	}
	ideal := *a.Subject
	ideal.Flaws, ideal.NewActor = nil, a.NewIdeal
	runs, err := ideal.runAll(ctx, world.Model(a.Task), starts, true)
	if err != nil || !most(runs, (*run).settled) {
		return "", err
	}
	text := fmt.Sprintf("they settle without the rig's flaws (%s); %s", a.Flaws.Describe(a.Task.Spec), remedies(a.Flaws))
	if most(failed, func(r *run) bool { return !r.holds && a.endsNearGoal(r) }) {
		text += ". They do end near the goal, so to accept that, " + a.widerTolerances(failed)
	}
	return text, nil
}

func remedies(set *flaws.Set) string {
	var all []string
	add := func(applies bool, remedy string) {
		if applies && !slices.Contains(all, remedy) {
			all = append(all, remedy)
		}
	}
	for _, a := range set.Actuators {
		add(a.Delay+a.Lag > 0, "shorten the delay")
		add(a.DeadBand > 0 || a.Friction.Size != 0, "lessen the dead band or the friction")
	}
	for _, s := range set.Sensors {
		add(s.Variance() > 0 || s.Lag > 0 && !s.Differenced, "fit finer or quicker sensors")
		add(s.Absent, "measure more of the states")
	}
	return strings.Join(append(all, "or raise the inputs' weights for gentler feedback"), ", ")
}
