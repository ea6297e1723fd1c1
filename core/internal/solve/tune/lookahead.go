package tune

import (
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/solve/control"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// usualPlan returns the look-ahead that is asked for or else the usual one, or nil if there is no use or time for one.
func usualPlan(t *plant.Task) *control.Lookahead {
	spec, choice := t.Spec, t.Spec.Solver.Lookahead
	if len(spec.Inputs) == 0 || spec.Finished != nil || choice.Off {
		return nil
	}
	stride, steps := max(1, math.Round(planStep/t.Frequency/spec.Period)), float64(planSteps)
	if periods := choice.Value / spec.Period; periods > 0 {
		// A longer plan has both longer steps and more of them.
		stride = max(stride, math.Round(math.Sqrt(stride*periods/steps)), math.Ceil(periods/control.MaxSteps))
		steps = max(2, min(control.MaxSteps, math.Round(periods/stride)))
	}
	// Constraints need a plan, in time or not. Otherwise the plan is cut to fit.
	for ; steps >= leastPlanSteps || choice.Value > 0; steps-- {
		s := control.NewLookahead(t, int(stride), int(steps))
		if fits(t, s) || choice.Value > 0 || len(t.Constraints) > 0 {
			return s
		}
	}
	return nil
}

// fits reports whether every call is done in half a period.
func fits(t *plant.Task, s *control.Lookahead) bool { return 1e-9*float64(s.Work()) <= t.Spec.Period/2 }

// chooseLookahead turns the look-ahead on, unless a trial shows that it does not pay.
func (t *tuner) chooseLookahead(ctx context.Context, plain *candidate) (*candidate, error) {
	c := *plain
	c.Lookahead = usualPlan(t.task)
	if c.Lookahead == nil {
		return plain, nil
	}
	// If the plain policy is lost, so is V near the goal. LQR's value is then the better guide, far past its basin.
	if plain.paths.Settled() < lostShare && t.basin() > 0 {
		c.handover = max(c.handover, guideLevel*t.task.CostScale/t.task.Frequency/t.basin())
	}
	if err := t.try(ctx, &c); err != nil {
		return nil, err
	}
	// A few runs can miss what it saves, so it stays unless it clearly loses or makes no difference.
	// With constraints it is the safer even then.
	needless := change(paired(plain, &c)) < leastSaving && len(t.task.Constraints) == 0
	if t.task.Spec.Solver.Lookahead.Value == 0 && (needless || !c.beats(plain, -leastChange)) {
		return plain, nil
	}
	return &c, nil
}
