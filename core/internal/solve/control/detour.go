package control

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/task/plant"
)

// detour replaces an input that makes little progress near an obstacle by the best of the solver's own step:
//
//	Q(u) = τ·(q/2 + r(u)) + V(flow of x under u over τ),  or +Inf if that meets an obstacle.
//
// The charge for meeting one leaves dimples in V, which would hold a policy that only reads its gradient.
// Each input is tried at its ends and at rest.
func (c *Controller) detour(u, x []float64) {
	if !c.nearObstacle(x) {
		return
	}
	running := c.plant.Cost(x) + c.Task.InputCost(u) - c.Goal.Rate
	least := c.bellman(u, x) - c.Tau*(lostProgress*max(0, running)+valueRipple*c.Task.CostScale)
	for combination := range int(math.Pow(3, float64(len(u)))) {
		for j := range u {
			within := c.Task.InputRange(j)
			c.kept[j] = [3]float64{c.resting[j], within.Low, within.High}[combination%3]
			combination /= 3
		}
		if q := c.bellman(c.kept, x); q < least {
			least = q
			copy(u, c.kept)
		}
	}
}

func (c *Controller) nearObstacle(x []float64) bool {
	reach := c.Tau * c.Task.Frequency
	return slices.ContainsFunc(c.obstacles, func(k int) bool { return c.plant.Slack(nil, k, x) < reach })
}

func (c *Controller) bellman(u, x []float64) float64 {
	copy(c.next, x)
	c.plant.Flow(c.next, u, c.Tau)
	for _, k := range c.obstacles {
		if c.plant.Contact(c.probe, k, x, c.next, min(0, c.plant.Slack(nil, k, x))-plant.GuardTolerance) {
			return math.Inf(1)
		}
	}
	return c.Tau*(c.plant.Cost(c.next)/2+c.Task.InputCost(u)) + c.Task.Decay(c.Tau)*c.value.At(c.next)
}
