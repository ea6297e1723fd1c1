package paths

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// starter draws the states that paths begin at. It favours those that runs begin at: a robot is most
// often switched on at rest, and a fast start soon slows down or is lost.
type starter struct {
	task   *plant.Task
	box    []problem.Interval
	centre []float64
	// usual holds the problem's own starts, and the state in which the robot rests.
	usual      [][]float64
	usualShare float64
}

func newStarter(t *plant.Task, g *goal.Goal) *starter {
	s := &starter{
		task: t, box: space.Box(t.Spec), centre: g.Centre(),
		usual: slices.Clone(t.Spec.Run.Starts), usualShare: restShare,
	}
	if len(s.usual) > 0 {
		s.usualShare = listedShare
	}
	if rest := rollout.Resting(t, g); rest != nil {
		s.usual = append(s.usual, rest)
	}
	return s
}

// draw sets z to a start that breaks no constraint, if it can find one. It reports whether it is near a usual one.
func (s *starter) draw(z []float64, l *Library, p *plant.Plant, random *rand.Rand) (usual bool) {
	for range mostDraws {
		kind := random.Float64()
		usual = kind < s.usualShare && len(s.usual) > 0
		s.propose(z, usual, kind > 1-perturbedShare && len(l.records) > 0, l, random)
		if p.LeastSlack(z[:len(s.box)]) >= 0 {
			break
		}
	}
	return usual
}

func (s *starter) propose(z []float64, usual, perturbed bool, l *Library, random *rand.Rand) {
	clear(z)
	switch {
	case usual:
		copy(z, s.usual[random.IntN(len(s.usual))])
		s.nudge(z, usualNudge, random)
	case perturbed:
		r := &l.records[random.IntN(len(l.records))]
		copyDoubles(z, r.states[random.IntN(len(r.states)/l.size)*l.size:])
		s.nudge(z, perturbedNudge, random)
	default:
		s.scatter(z, random)
	}
	for i, side := range s.box {
		if !s.task.Spec.States[i].Periodic {
			z[i] = side.Clip(z[i])
		}
	}
}

// nudge moves each state by up to about a share of its range, and most often by much less.
func (s *starter) nudge(x []float64, share float64, random *rand.Rand) {
	share *= random.Float64()
	for i, side := range s.box {
		x[i] += share * side.Width() * random.NormFloat64()
	}
}

func (s *starter) scatter(x []float64, random *rand.Rand) {
	speed := fastest * random.Float64() * random.Float64()
	spread := leastSpread + (1-leastSpread)*math.Pow(random.Float64(), 3)
	for i, side := range s.box {
		x[i] = side.Low + side.Width()*random.Float64()
		switch middle := side.Low + side.Width()/2; {
		case s.task.Pairs.IsVelocity(i):
			x[i] = s.centre[i] + speed*(x[i]-s.centre[i])
		case !s.task.Spec.States[i].Periodic:
			x[i] = middle + spread*(x[i]-middle)
		}
	}
}
