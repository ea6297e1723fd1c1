package rollout

import (
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/acting"
)

// Guarded returns an actor whose every input passes the guard, which predicts the next state by flow.
// At its next step the actor is told what the guard let through.
func Guarded(actor Actor, p *plant.Plant, flow plant.Flow) Actor {
	if len(p.Constraints) == 0 {
		return actor
	}
	g := &guarded{actor: actor, guard: plant.NewGuard(p), period: p.Spec.Period}
	g.guard.Flow, g.last = flow, make([]float64, 0, len(p.Spec.Inputs))
	return g
}

type guarded struct {
	actor  Actor
	guard  plant.Guard
	period float64
	last   []float64 // empty at the start of a run
}

func (g *guarded) Act(u []float64, step acting.Step) {
	if step.Applied == nil && len(g.last) > 0 {
		step.Applied = g.last
	}
	if step.Nominal == nil && len(g.last) > 0 {
		step.Nominal = g.last
	}
	g.actor.Act(u, step)
	g.guard.Keep(u, step.Readings, g.period)
	g.last = append(g.last[:0], u...)
}

func (g *guarded) Reset() {
	g.last = g.last[:0]
	g.actor.Reset()
}
