package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/internal/spec/problem"
)

// advise names the likeliest cause of the failed runs, and what to change. The surest causes come first.
func (a *audit) advise(ctx context.Context) (string, error) {
	failed := a.failed()
	// Where only a required start fails the policy, the advice is about that one.
	if r := a.failedRequired(); r != nil && a.drawnSettled() >= leastSettled {
		failed = []*run{r}
	}
	advice := cmp.Or(missingMotor(a.Task, a.Goal), a.impossibleStarts(), a.tooLate(failed), a.pastLimits(failed))
	if advice != "" {
		return advice, nil
	}
	if a.stopsShort() {
		return a.whatToRecord(failed), nil
	}
	advice, err := a.unlikeModel(ctx, failed)
	if advice == "" && err == nil {
		advice, err = a.blameFlaws(ctx, failed)
	}
	return cmp.Or(advice, a.undrivenDrift(), a.stuckNearGoal(failed), a.outOfRange(failed), a.weakInput(failed),
		a.finerSolve()+", or lower the inputs' weights"), err
}

// finerSolve names the key that limits the solve, since a budget does nothing beside a size that is given.
func (a *audit) finerSolve() string {
	spec := a.Task.Spec
	for _, key := range []string{"solver.centres", "solver.lattice"} {
		if spec.Has(key) {
			return "raise " + key
		}
	}
	if spec.Solver.Name == problem.Dense {
		return "raise solver.samples"
	}
	return "raise solver.seconds"
}

// most reports whether something is true of at least half of some runs.
func most(runs []*run, is func(*run) bool) bool { return share(runs, is) >= 0.5 }

func (a *audit) impossibleStarts() string {
	for _, r := range a.failed() {
		if r.origin == listed && r.unsavable() {
			return fmt.Sprintf("nothing can save run.starts[%d]: from there no input keeps %s; remove that start, or widen the inputs' limits",
				r.index, r.escape)
		}
	}
	if a.mostlyUnsavable() {
		runs := filter(a.runs, (*run).unsavable)
		return fmt.Sprintf("from %d of %d starts no input keeps %s; widen the inputs' limits, or narrow the ranges of the speeds to what the machine can stop from",
			len(runs), len(a.runs), runs[0].escape)
	}
	return ""
}

func (a *audit) tooLate(failed []*run) string {
	if !most(failed, func(r *run) bool { return r.late }) {
		return ""
	}
	text := fmt.Sprintf("%d settle only after run.duration, the last at %.3g s; lengthen run.duration to %g",
		count(a.runs, func(r *run) bool { return r.late }), slowest(a.runs), roundUp(1.2*slowest(a.runs), 2))
	if loose := a.world.Facts().Loose; len(loose) > 0 {
		text += ", or mend the model, " + leavesOut(loose)
	}
	return text
}

func leavesOut(loose []string) string {
	return fmt.Sprintf("which leaves out the free motion of %s; give each such joint a position and a velocity among the states",
		strings.Join(loose, ", "))
}

func (a *audit) pastLimits(failed []*run) string {
	if !most(failed, func(r *run) bool { return r.holds && r.escape == "" && r.Breach.Share > breachAllowed }) {
		return ""
	}
	return describeBreach(a.worstBreach()) + "; shorten the period, " + a.finerSolve() + ", or widen that limit"
}

// unlikeModel blames the model if the failed runs settle on it.
func (a *audit) unlikeModel(ctx context.Context, failed []*run) (string, error) {
	if !a.onSystem {
		return "", nil
	}
	facts := a.world.Facts()
	starts := make([]start, min(len(failed), 2*fullRuns))
	for k := range starts {
		starts[k] = failed[k].start
	}
	imagined, err := a.runAll(ctx, world.Model(a.Task), starts, true)
	if err != nil {
		return "", err
	}
	if parking := a.parking(failed); parking != "" && most(failed, a.endsNearGoal) {
		return fmt.Sprintf("%s; raise the cost of that offset, or accept it: %s", parking, a.widerTolerances(failed)), nil
	}
	// On a chaotic system a few runs go either way by luck, which is no fault of the model.
	if !most(imagined, (*run).settled) || a.drawnSettled() > closeCall && len(facts.Loose) == 0 {
		return "", nil
	}
	const prefix = "they settle on the learned model, "
	switch {
	case len(facts.Loose) > 0:
		return prefix + leavesOut(facts.Loose), nil
	case len(facts.Guesses) > 0:
		return prefix + "so look at what was guessed: " + strings.Join(facts.Guesses, "; "), nil
	case most(imagined, func(r *run) bool { return r.Left(a.Task) }) && a.outOfRange(imagined) != "":
		return prefix + "which is a guess outside the ranges, and " + a.outOfRange(imagined), nil
	case slices.Max(a.summary.Model.Errors) > errorWarning/10:
		return prefix + "which is not true enough; raise solver.samples, or narrow the ranges", nil
	}
	return prefix + "which lacks something that the system has, such as a stop, a contact, a delay or a coarse time step; give limits that keep clear of stops and contacts, give inputs.delay, or shorten the simulator's step", nil
}

// parking says how far from the goal dry friction leaves the joints that have it.
func (a *audit) parking(runs []*run) string {
	var places []string
	runs = filter(runs, a.endsNearGoal)
	for _, i := range a.world.Facts().Friction {
		if offset := largestOffset(runs, i); offset > 0 && offset > 0.01*a.Goal.Points[0].Tolerance[i] {
			places = append(places, fmt.Sprintf("%s up to %.2g", a.Task.Spec.States[i].Name, offset))
		}
	}
	if places == nil {
		return ""
	}
	return fmt.Sprintf("dry friction parks %s from the goal", strings.Join(places, " and "))
}

func largestOffset(runs []*run, state int) (largest float64) {
	for _, r := range runs {
		largest = max(largest, r.offset[state])
	}
	return largest
}

// endsNearGoal reports whether a run ends about the goal, if not within its tolerances.
func (a *audit) endsNearGoal(r *run) bool {
	if len(a.Goal.Points) == 0 || r.lost {
		return false
	}
	for i, tolerance := range a.Goal.Points[0].Tolerance {
		if tolerance > 0 && r.offset[i] > min(parkedWithin*tolerance, a.Task.Spec.States[i].Range.Width()/4) {
			return false
		}
	}
	return true
}

func (a *audit) widerTolerances(failed []*run) string {
	var changes []string
	for i, tolerance := range a.Goal.Points[0].Tolerance {
		if offset := largestOffset(filter(failed, a.endsNearGoal), i); tolerance > 0 && offset > 0.8*tolerance {
			changes = append(changes, fmt.Sprintf("%s to %g", a.Task.Spec.States[i].Name, roundUp(1.5*offset, 2)))
		}
	}
	return "set the tolerance of " + strings.Join(changes, " and of ")
}

func (a *audit) stuckNearGoal(failed []*run) string {
	if !most(failed, func(r *run) bool { return !r.holds && a.endsNearGoal(r) }) {
		return ""
	}
	return fmt.Sprintf("they end near the goal, and outside its tolerances; %s, raise the cost of the offset, or accept it: %s", a.finerSolve(), a.widerTolerances(failed))
}

// outOfRange names the range whose end the failed runs reach most often, if most do. A policy keeps
// to the ranges, so one that is too narrow may only be touched.
func (a *audit) outOfRange(failed []*run) (advice string) {
	failed, often := filter(failed, func(r *run) bool { return !r.lost }), 0.5
	for i, state := range a.Task.Spec.States {
		edge := rangeEdge * state.Range.Width()
		reaches := share(failed, func(r *run) bool {
			return r.High[i] > state.Range.High-edge && state.Limits.High > state.Range.High ||
				r.Low[i] < state.Range.Low+edge && state.Limits.Low < state.Range.Low
		})
		if reaches > often && !state.Periodic && !state.Saturates && a.Task.Matters(i) {
			advice, often = fmt.Sprintf("they take %s to the end of its range; widen it", state.Name), reaches
		}
	}
	return advice
}

// weakInput blames inputs that can do next to nothing, or one that the failed runs hold at a limit.
func (a *audit) weakInput(failed []*run) string {
	if tooWeak(a.Task) {
		return "the inputs are too weak beside the system's own motion; widen their limits"
	}
	for j, input := range a.Task.Spec.Inputs {
		if most(failed, func(r *run) bool { return float64(r.saturated[j]) > saturatedShare*float64(r.periods) }) {
			return fmt.Sprintf("%s is at its limits most of the time; widen them, or %s", input.Name, a.finerSolve())
		}
	}
	return ""
}
