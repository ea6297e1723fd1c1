package paths

import (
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
	usual [][]float64
}

func newStarter(t *plant.Task, g *goal.Goal) *starter {
	s := &starter{task: t, box: space.Box(t.Spec), centre: g.Centre(), usual: slices.Clone(t.Spec.Run.Starts)}
	if rest := rollout.Resting(t, g); rest != nil {
		s.usual = append(s.usual, rest)
	}
	return s
}

// draw sets z to a start that breaks no constraint, if it can find one.
func (s *starter) draw(z []float64, l *Library, p *plant.Plant, random *rand.Rand) {
	for range mostDraws {
		s.propose(z, l, random)
		if p.LeastSlack(z[:len(s.box)]) >= 0 {
			return
		}
	}
}

func (s *starter) propose(z []float64, l *Library, random *rand.Rand) {
	clear(z)
	switch kind := random.Float64(); {
	case kind < nearShare && len(s.usual) > 0:
		copy(z, s.usual[random.IntN(len(s.usual))])
		s.perturb(z, random)
	case kind > 1-nearShare && len(l.records) > 0:
		r := &l.records[random.IntN(len(l.records))]
		copyDoubles(z, r.states[random.IntN(len(r.states)/l.size)*l.size:])
		s.perturb(z, random)
	default:
		s.scatter(z, random)
	}
	for i, side := range s.box {
		if !s.task.Spec.States[i].Periodic {
			z[i] = side.Clip(z[i])
		}
	}
}

// perturb moves each state by up to about nudge of its range, and most often by much less.
func (s *starter) perturb(x []float64, random *rand.Rand) {
	share := nudge * random.Float64()
	for i, side := range s.box {
		x[i] += share * side.Width() * random.NormFloat64()
	}
}

func (s *starter) scatter(x []float64, random *rand.Rand) {
	speed := random.Float64() * random.Float64()
	for i, side := range s.box {
		x[i] = side.Low + side.Width()*random.Float64()
		if s.task.Pairs.IsVelocity(i) {
			x[i] = s.centre[i] + speed*(x[i]-s.centre[i])
		}
	}
}
