// Package goal finds where a policy should end up, and the LQR that holds it there.
package goal

import (
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Goal says when a run has settled: on entering the problem's goal region if
// it has one, else near one of the Points, else at a low enough running cost.
type Goal struct {
	Points []Regulator `json:"points"`
	// Rate is the cost a second of staying at the goal.
	Rate float64 `json:"rate"`
	// Threshold, without Points, is the mean cost a second that the end of a run must be under.
	Threshold float64 `json:"threshold"`
	// Cheapest is where q alone is least.
	Cheapest []float64 `json:"cheapest"`
}

// Find returns the best steady states of the learned model, if it has any.
// Whether staying in motion is cheaper still is for rollouts to tell.
func Find(t *plant.Task) (*Goal, error) {
	cheapest, _, _, err := space.SurveyCost(t.Spec)
	if err != nil {
		return nil, err
	}
	g := &Goal{Cheapest: cheapest, Rate: t.LeastCost, Threshold: t.LeastCost + motionThreshold*t.CostScale}
	if t.Spec.Finished != nil {
		g.Rate = 0
		return g, nil
	}
	p := t.Plant(0)
	for _, e := range equilibria(p, cheapest) {
		if !g.Near(t.Spec, e.x) {
			g.Points, g.Rate = append(g.Points, newRegulator(p, e)), e.cost
		}
	}
	if len(g.Points) > maxPoints {
		g.Points, g.Threshold = nil, g.Rate+setThreshold*t.CostScale
	}
	for i := range g.Points {
		g.Points[i].findBasin(p)
	}
	return g, nil
}

// Certain reports whether the goal is a steady state that no motion could beat by much.
func (g *Goal) Certain(t *plant.Task) bool {
	return len(g.Points) > 0 && g.Rate-t.LeastCost < certainCost*t.CostScale
}

// Centre returns a state near which precision matters most.
func (g *Goal) Centre() []float64 {
	if len(g.Points) > 0 {
		return g.Points[0].State
	}
	return g.Cheapest
}

// Near reports whether x is within the tolerances of one of the Points.
func (g *Goal) Near(spec *problem.Spec, x []float64) bool {
	return slices.ContainsFunc(g.Points, func(r Regulator) bool {
		for i, tolerance := range r.Tolerance {
			if tolerance > 0 && !(math.Abs(spec.States[i].Difference(x[i], r.State[i])) < tolerance) {
				return false
			}
		}
		return true
	})
}

// Nearest returns the regulator with the least δᵀPδ at z, which is the state and then the last input.
// It sets δ to the offset from that one. It returns nil if there is no LQR.
func (g *Goal) Nearest(delta []float64, spec *problem.Spec, z []float64) (best *Regulator, least float64) {
	for i := range g.Points {
		if r := &g.Points[i]; r.Level > 0 {
			r.Offset(delta, spec, z)
			if level := r.LevelAt(delta); best == nil || level < least {
				best, least = r, level
			}
		}
	}
	if best != nil && len(g.Points) > 1 {
		best.Offset(delta, spec, z)
	}
	return best, least
}

// Holding is Nearest, but returns nil if z is not under that regulator's level.
func (g *Goal) Holding(delta []float64, spec *problem.Spec, z []float64) *Regulator {
	if r, level := g.Nearest(delta, spec, z); r != nil && level < r.Level {
		return r
	}
	return nil
}

// Scaled returns a copy whose handover levels are multiplied by a factor.
func (g *Goal) Scaled(factor float64) *Goal {
	scaled := *g
	scaled.Points = slices.Clone(g.Points)
	for i := range scaled.Points {
		scaled.Points[i].Level *= factor
	}
	return &scaled
}

// Check reports whether a goal that was read from a file fits its task.
func (g *Goal) Check(t *plant.Task) error {
	n, m, size := len(t.Spec.States), len(t.Spec.Inputs), Size(t)
	if len(g.Cheapest) != n || slices.ContainsFunc(g.Points, func(r Regulator) bool {
		return len(r.State) != n || len(r.Input) != m || len(r.Tolerance) != n ||
			r.Level > 0 && (len(r.Gain) != m*size || len(r.Curvature) != size*size || len(r.Costate) != size)
	}) {
		return errors.New("the goal does not match the problem's states and inputs")
	}
	return nil
}
