package estimate

import (
	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// Work returns the most that [Behind] adds to a call, in the unit of [ilqr.Work]. The filter's step is like one of
// the backward pass for each state that it corrects. Each period of delay is one flow, as is each probe of the guard.
func Work(t *plant.Task, set *flaws.Set) (work int) {
	period := ilqr.Grid{Stride: 1, Substep: t.MaxStep}.Work(t)
	if set != nil {
		longest := 0
		for _, actuator := range set.Actuators {
			whole, _ := flaws.Periods(actuator.Delay+actuator.Lag, t.Spec.Period)
			longest = max(longest, whole+1)
		}
		work = len(t.Spec.States)*period.Backward + longest*period.Forward
	}
	return work + t.GuardFlows()*period.Forward
}
