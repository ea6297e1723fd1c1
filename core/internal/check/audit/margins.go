package audit

import (
	"cmp"
	"context"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/check/world"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/summary"
)

const (
	// A run that holds the goal starts marginOffset tolerances from it, and lasts marginHolds times the usual hold.
	// It has failed once it is marginLost tolerances away, or if it is outside them in the second half.
	marginOffset, marginHolds, marginLost = 0.3, 6, 8
	// Several poles may swing far out from such a start. It is then divided by offsetShrink, down to leastOffset.
	offsetShrink, leastOffset = 3, 0.01
	// marginRuns is how many runs the check must be able to afford, to try whole runs for the margins too.
	marginRuns = 32
)

// The steps by which each margin is searched.
var (
	delaySteps = []float64{0.5, 1, 1.5, 2, 3, 4, 6, 8, 11, 16, 22, 32, 45, 64, 100} // periods
	noiseSteps = []float64{0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8}      // tolerances
	massSteps  = []float64{1.05, 1.1, 1.2, 1.3, 1.5, 2, 3}                          // factors
)

// variation is how a rig differs from the one that the policy expects.
type variation struct{ delay, noise, heavier, lighter float64 }

// measureMargins finds, on the learned model, how far the rig may differ in one way at a time.
// Holding the goal is cheap to try, so that is searched first, and whole runs only from there down.
func (a *audit) measureMargins(ctx context.Context) error {
	settled := filter(a.runs, (*run).settled)
	if len(settled) == 0 || len(a.Task.Spec.Inputs) == 0 {
		return nil
	}
	offset := a.heldOffset(ctx)
	holds, whole := offset > 0, a.Runs >= marginRuns
	if !holds && !whole {
		return ctx.Err()
	}
	var found variation
	ways := []struct {
		of    func(*variation) *float64
		steps []float64
	}{
		{func(v *variation) *float64 { return &v.delay }, delaySteps},
		{func(v *variation) *float64 { return &v.noise }, noiseSteps},
		{func(v *variation) *float64 { return &v.heavier }, massSteps},
		{func(v *variation) *float64 { return &v.lighter }, massSteps},
	}
	err := parallel.Each(ctx, len(ways), func(k int) {
		steps := ways[k].steps
		at := func(step int) (v variation) {
			*ways[k].of(&v) = steps[step]
			return v
		}
		passed := len(steps)
		if holds {
			passed = sort.Search(passed, func(step int) bool { return !a.holdsUnder(ctx, at(step), offset) })
		}
		fails := func(step int) bool { return !a.settlesUnder(ctx, at(step), settled[0].start) }
		if whole && passed > 0 && fails(passed-1) {
			passed = sort.Search(passed-1, fails)
		}
		if passed > 0 {
			*ways[k].of(&found) = steps[passed-1]
		}
	})
	a.summary.Check.Margins = &summary.Margins{
		Delay: found.delay * a.Task.Spec.Period, Noise: a.noises(found), WholeRuns: whole,
		Heavier: cmp.Or(found.heavier, 1), Lighter: 1 / cmp.Or(found.lighter, 1),
	}
	return err
}

// noises returns the noise that a variation adds to each reading.
func (a *audit) noises(v variation) []float64 {
	set, noises := a.Flaws.Clone(a.Task.Spec), make([]float64, len(a.Task.Spec.States))
	for i, sensor := range set.Sensors {
		if !sensor.Absent && !sensor.Differenced {
			noises[i] = v.noise * a.Task.Spec.States[i].Tolerance
		}
	}
	return noises
}

// varied returns the subject with a variation's flaws.
func (a *audit) varied(v variation) *Subject {
	s := *a.Subject
	s.Flaws = a.Flaws.Clone(a.Task.Spec)
	for i, noise := range a.noises(v) {
		s.Flaws.Sensors[i].Noise = math.Hypot(s.Flaws.Sensors[i].Noise, noise)
	}
	for j := range s.Flaws.Actuators {
		s.Flaws.Actuators[j].Delay += v.delay * a.Task.Spec.Period
	}
	return &s
}

// weighted is a system whose masses and inertias are all scaled. Gravity accelerates it as before, and inputs less.
type weighted struct {
	integrate.Runner
	mass   float64
	effect []float64
}

func (w weighted) Period(x, u []float64) error {
	return w.Runner.Period(x, floats.ScaleTo(w.effect, 1/w.mass, u))
}

// under calls try with the learned model, as heavy as a variation makes it. Only ctx can make that fail.
func (a *audit) under(ctx context.Context, v variation, try func(integrate.Runner) error) {
	mass := cmp.Or(v.heavier, 1) / cmp.Or(v.lighter, 1)
	_ = world.Model(a.Task).Each(ctx, 1, func(_ int, runner integrate.Runner) error {
		return try(weighted{runner, mass, make([]float64, len(a.Task.Spec.Inputs))})
	})
}

func (a *audit) settlesUnder(ctx context.Context, v variation, from start) (settles bool) {
	from.traced = false
	a.under(ctx, v, func(runner integrate.Runner) error {
		r, err := a.varied(v).follow(ctx, runner, from, true)
		settles = err == nil && r.holds // An optimal run rides its limits, so counting them would leave no margin.
		return err
	})
	return settles
}

// heldOffset returns an offset from which the goal is held on the rig as expected, or 0.
func (a *audit) heldOffset(ctx context.Context) float64 {
	if len(a.Goal.Points) == 0 || a.Task.Spec.Finished != nil {
		return 0
	}
	for offset := marginOffset; offset >= leastOffset; offset /= offsetShrink {
		if a.holdsUnder(ctx, variation{}, offset) {
			return offset
		}
	}
	return 0
}

func (a *audit) holdsUnder(ctx context.Context, v variation, offset float64) bool {
	t, from, duration := a.Task, a.nudgedGoal(offset), a.holdingTime()
	held, slack := true, 1.0
	if t.Noisy() {
		slack = noiseSlack
	}
	a.under(ctx, v, func(runner integrate.Runner) error {
		loop := rollout.Loop{
			Costs: t.Plant(0), Goal: a.Goal, Actor: a.NewActor(), Duration: duration,
			Advance: rollout.Disturbed(t.Spec, runner, from),
			Watch: func(time float64, x, _ []float64, _ float64) bool {
				_, distance := nearest(t, a.Goal, x)
				held = distance < slack || 2*time < duration && distance < marginLost
				return held
			},
		}.WithFlaws(a.varied(v).Flaws, from)
		result, err := loop.Run(ctx, from)
		held = held && !math.IsInf(result.Cost, 0)
		return err
	})
	return held
}
