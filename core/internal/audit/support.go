package audit

import (
	"fmt"

	"github.com/khjb/khjb/core/internal/plant"
)

// judgeSupport says how far a policy from logs rests on states that were never recorded.
func (a *audit) judgeSupport() {
	spec, supported, centre := a.Task.Spec, a.summary.Check.Supported, a.Goal.Centre()
	text := fmt.Sprintf("only %.0f%% of the policy's path lies where there is data", 100*supported)
	unsupported := supported < supportRefusal
	if spec.Finished == nil && a.Task.Plant(0).Doubt(centre) > 0.5 {
		text = fmt.Sprintf("the data does not cover the goal (%s) or the swing-up or move that ends there: %.0f%% of the policy's path lies where there is data",
			plant.Describe(spec, centre), 100*supported)
		a.exploring = spec.Solver.Explore
		// Runs that fail on a guessed model may never leave the data, and so prove nothing.
		unsupported = unsupported || !a.Works()
	} else if supported >= supportWarning {
		return
	}
	if unsupported && !spec.Solver.Explore {
		a.refuse("%s; record larger motions that reach the goal, or set solver.explore: true for a policy with which to gather them under watch", text)
		return
	}
	a.exploring = a.exploring || unsupported
	a.warn("%s; elsewhere the model is a guess, so watch its runs, record them, and learn again", text)
}
