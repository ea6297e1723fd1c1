package audit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/internal/spec/flaws"
)

const (
	// jitterSigmas is how many standard deviations are added to a tolerance, as they are for process noise.
	jitterSigmas = 4
	// mostJitter is the standard deviation, in tolerances, from which the motion is no longer mere jitter.
	mostJitter = 0.5
)

// AllowForSensors widens the goal's tolerances by the motion that coarse or noisy sensors cause there: a controller
// cannot see a fall of less than one count. A tolerance is at most doubled, and one that the problem states stays.
func (s *Subject) AllowForSensors(ctx context.Context, actor rollout.Actor) error {
	t := s.Task
	coarse := func(sensor flaws.Sensor) bool { return sensor.Variance() > 0 }
	if s.Flaws == nil || len(s.Goal.Points) == 0 || !slices.ContainsFunc(s.Flaws.Sensors, coarse) {
		return nil
	}
	point, p := s.Goal.Points[0], t.Plant(0)
	variances, duration := make([]float64, len(point.State)), s.holdingTime()
	loop := rollout.Loop{
		Costs: p, Goal: s.Goal, Actor: actor, Advance: p.Advance, Duration: duration,
		Watch: func(time float64, x, _ []float64, _ float64) bool {
			for i := 0; i < len(x) && 2*time > duration; i++ {
				offset := t.Spec.States[i].Difference(x[i], point.State[i])
				variances[i] += offset * offset * t.Spec.Period / (duration / 2)
			}
			return true
		},
	}.WithFlaws(s.Flaws, point.State)
	_, err := loop.Run(ctx, s.nudgedGoal(marginOffset))
	for i, variance := range variances {
		tolerance, sigma := point.Tolerance[i], math.Sqrt(variance)
		if sigma < mostJitter*tolerance && !t.Spec.Has(fmt.Sprintf("states[%d].tolerance", i)) {
			for k := range s.Goal.Points {
				s.Goal.Points[k].Tolerance[i] += min(jitterSigmas*sigma, tolerance)
			}
		}
	}
	return err
}

// holdingTime is the length of a run that only holds the goal, and nudgedGoal is its start,
// which is so many tolerances off in every state.
func (s *Subject) holdingTime() float64 {
	return marginHolds * max(holdTime/s.Task.Frequency, holdPeriods*s.Task.Spec.Period)
}

func (s *Subject) nudgedGoal(offset float64) []float64 {
	point := &s.Goal.Points[0]
	from := slices.Clone(point.State)
	for i, tolerance := range point.Tolerance {
		from[i] += offset * tolerance
	}
	return from
}
