package plant

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// Flow advances x under an input that is held for a span of time.
type Flow func(x, u []float64, span float64)

// Guard is a one-step safety filter: it changes an input as little as it can so that the next state keeps
// the constraints. That alone holds a state that the input moves directly, such as a current.
// One that must be braked in good time, such as a position, relies on the look-ahead or on V.
type Guard struct {
	Flow Flow // predicts the next state

	plant                        *Plant
	next, moved, contact, normal []float64
	floors                       []float64 // of each slack
	gradient                     []float64 // of a slack, by u
}

// NewGuard returns a guard that predicts with p.
func NewGuard(p *Plant) Guard {
	state := func() []float64 { return make([]float64, len(p.Spec.States)) }
	return Guard{
		Flow: p.Flow, plant: p, next: state(), moved: state(), contact: state(), normal: state(),
		floors: make([]float64, len(p.Constraints)), gradient: make([]float64, len(p.Spec.Inputs)),
	}
}

// GuardFlows returns the most flows that a guard takes in a call.
func (t *Task) GuardFlows() int {
	m := len(t.Spec.Inputs)
	return min(1, len(t.Constraints)) * guardPasses * m * (1 + m)
}

// Keep makes u, which is held for a span of time, keep the constraints themselves.
func (g *Guard) Keep(u, x []float64, span float64) { g.keep(u, x, span, false) }

// KeepClear makes u keep their clearances too, for a policy that has no plan to do so.
func (g *Guard) KeepClear(u, x []float64, span float64) { g.keep(u, x, span, true) }

// keep projects u onto the worst constraint in turn, by Newton steps in r's metric.
func (g *Guard) keep(u, x []float64, span float64, clearance bool) {
	if len(g.floors) == 0 || len(u) == 0 {
		return
	}
	for k, c := range g.plant.Constraints {
		g.floors[k] = 0
		if !clearance {
			g.floors[k] = SlackTolerance - c.Clearance/c.Scale
		}
		if short := g.floors[k] - g.plant.Slack(nil, k, x); short > 0 {
			g.floors[k] -= short * math.Exp(-recoveryRate*g.plant.Frequency*span)
		}
	}
	for range guardPasses * len(u) {
		copy(g.next, x)
		g.Flow(g.next, u, span)
		worst, most := -1, GuardTolerance
		for k := range g.floors {
			if short := g.shortfall(k, x); short > most {
				worst, most = k, short
			}
		}
		if worst < 0 || !g.project(u, x, span, g.shortfall(worst, x)) {
			return
		}
	}
}

// shortfall returns by how much the next state misses a constraint's floor, and sets normal. An obstacle
// stands for the plane at which the way there first meets it, so that a long step cannot jump it.
func (g *Guard) shortfall(k int, x []float64) float64 {
	floor := min(g.floors[k], g.plant.Slack(nil, k, x)) - GuardTolerance
	if g.plant.Spec.Conditions[k].Margin == nil || !g.plant.Contact(g.contact, k, x, g.next, floor) {
		copy(g.contact, g.next)
	}
	short := g.floors[k] - g.plant.Slack(g.normal, k, g.contact)
	for i, normal := range g.normal {
		short -= normal * (g.next[i] - g.contact[i])
	}
	return short
}

// project moves the next state along normal by short, and reports whether any input could.
func (g *Guard) project(u, x []float64, span, short float64) bool {
	effect := 0.0
	for j, value := range u {
		step, within := guardStep*g.plant.Reach[j], g.plant.InputRange(j)
		u[j] += step
		copy(g.moved, x)
		g.Flow(g.moved, u, span)
		gradient := (small.Dot(g.normal, g.moved) - small.Dot(g.normal, g.next)) / step
		if gradient > 0 && value >= within.High || gradient < 0 && value <= within.Low ||
			!(math.Abs(gradient)*g.plant.Reach[j] > leastEffect) {
			gradient = 0
		}
		u[j], g.gradient[j] = value, gradient
		effect += gradient * gradient / g.plant.Spec.Inputs[j].Weight
	}
	for j, gradient := range g.gradient {
		if gradient != 0 {
			u[j] = g.plant.InputRange(j).Clip(u[j] + short*gradient/g.plant.Spec.Inputs[j].Weight/effect)
		}
	}
	return effect > 0
}
