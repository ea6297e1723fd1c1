package ilqr

import "math"

// Feasible reports whether a search has a path without defects, from its target to the goal.
func (s *Search) Feasible() bool { return !s.Infeasible && s.Path.Arrives }

// Pruned reports whether a search is unlikely to end under its Bound.
func (s *Search) Pruned() bool {
	if s.Infeasible {
		return s.Iterations > 1 && min(s.Forecast, s.Path.Cost) > s.Bound+infeasibleMargin*math.Abs(s.Bound)
	}
	return s.Forecast-boundSavings*s.Saving > s.Bound
}

// Diverged reports whether a warm start has left the basin of its local optimum: the predicted cost then runs away.
// typical is the cost of a usual path.
func (s *Search) Diverged(typical float64) bool {
	return s.Infeasible && s.Forecast > s.firstForecast+divergenceShare*(math.Abs(s.firstForecast)+typical/4)
}
