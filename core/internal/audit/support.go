package audit

import (
	"fmt"

	"github.com/khjb/khjb/core/internal/plant"
)

// judgeSupport says how far a policy from logs rests on states that were never recorded.
func (a *audit) judgeSupport() {
	spec := a.task.Spec
	text := fmt.Sprintf("only %.0f%% of the policy's path lies where there is data", 100*a.Check.Supported)
	// Runs that fail on a guessed model may never leave the data, and so prove nothing.
	unsupported := a.Check.Supported < supportRefusal
	if spec.Finished == nil && a.task.Plant(0).Doubt(a.Goal.State) > 0.5 {
		text = fmt.Sprintf("the data does not cover the goal (%s) or the swing-up or move that ends there: %.0f%% of the policy's path lies where there is data",
			plant.Describe(spec, a.Goal.State), 100*a.Check.Supported)
		a.exploring = spec.Solver.Explore
		unsupported = unsupported || a.Check.Settled < leastSettled
	} else if a.Check.Supported >= supportWarning {
		return
	}
	if unsupported && !spec.Solver.Explore {
		a.refuse("%s; record larger motions, or set solver.explore: true for a policy with which to gather them under watch", text)
	} else {
		a.warn("%s; elsewhere the model is a guess, so watch its runs, record them, and learn again", text)
	}
}
