package audit

import (
	"fmt"

	"github.com/khjb/khjb/core/internal/model/space"
)

// judgeSupport says how far a policy from logs rests on what they do not show.
func (a *audit) judgeSupport() {
	spec, supported, centre := a.Task.Spec, a.summary.Check.Supported, a.Goal.Centre()
	text := fmt.Sprintf("the data constrains the model on only %.0f%% of the policy's path", 100*supported)
	unsupported := supported < supportRefusal
	switch {
	case spec.Finished == nil && a.Task.Plant(0).UncertaintyAt(centre) > 0.5:
		text = fmt.Sprintf("the data does not cover the goal (%s) or the swing-up or move that ends there: it constrains the model on %.0f%% of the policy's path",
			space.Describe(spec, centre), 100*supported)
		a.exploring = spec.Solver.Explore
		// Runs that fail on a guessed model may never leave the data, and so prove nothing.
		unsupported = unsupported || !a.Works()
	case supported >= supportWarning && a.stopsShort():
		a.warn("the logs stop short of the goal (%s), so the model there rests on the laws of rigid bodies; watch the first runs, record them, and learn again",
			space.Describe(spec, centre))
		return
	case supported >= supportWarning:
		return
	}
	if unsupported && !spec.Solver.Explore {
		a.refuse("%s; %s, or set solver.explore: true for a policy with which to gather them under watch", text, a.whatToRecord(a.runs))
		return
	}
	a.exploring = a.exploring || unsupported
	a.warn("%s; elsewhere the model is a guess, so watch its runs, record them, and learn again", text)
}

// stopsShort reports whether the model is from logs that never come near the goal.
func (a *audit) stopsShort() bool {
	return a.Logs != nil && a.Task.Spec.Finished == nil && !a.Logs.Near(a.Goal.Centre())
}

// whatToRecord names the part of some runs that the logs lack.
func (a *audit) whatToRecord(runs []*run) string {
	const mostLookedAt = 20 // of each run's visits
	if a.Logs == nil || a.stopsShort() {
		return "the logs stop short of the goal, so record larger motions that reach it"
	}
	for _, r := range runs {
		for k := 0; k < len(r.visits); k += 1 + len(r.visits)/mostLookedAt {
			if x := r.visits[k].State; !a.Logs.Near(x) {
				return fmt.Sprintf("record larger motions, which pass through states such as %s", space.Describe(a.Task.Spec, a.Task.Spec.Wrap(x, x)))
			}
		}
	}
	return "record more runs, with noise of a quarter of the limits added to the inputs"
}
