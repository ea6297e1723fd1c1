package paths

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

func newLibrary(t *plant.Task, g *goal.Goal, grid ilqr.Grid, typical float64) *Library {
	l := &Library{Grid: grid, Typical: typical, Arrival: 1}
	if ilqr.Regulated(g) {
		l.Arrival = max(1, handoverCost*typical/topLevel(g))
	}
	l.bind(t, g)
	return l
}

// stride returns the whole periods in a span of time.
func stride(t *plant.Task, span float64) int {
	return int(max(1, min(ilqr.MaxStride, math.Round(span/t.Spec.Period))))
}

// firstGrid is a guess from the task's scales. Without LQR it also fixes how far every path looks ahead.
func firstGrid(t *plant.Task, g *goal.Goal) ilqr.Grid {
	grid := ilqr.Grid{Stride: stride(t, longestSpan/t.Frequency), Substep: t.MaxStep, Steps: mostSteps}
	if growth := instability(t, g); ilqr.Regulated(g) && growth > 0 {
		// Frequency is that of the whole box. Where its ranges are wide, the goal's own rate says more.
		span := max(longestSpan/t.Frequency, min(growthSpan/growth, widestSpan/t.Frequency))
		grid.Stride = stride(t, span)
		grid.Reserve = reserve
	}
	if !ilqr.Regulated(g) {
		horizon := cmp.Or(t.Spec.Solver.Horizon, t.Spec.Run.Duration, unregulatedHorizon/t.Frequency)
		// The motion fills only about the first half of such a path.
		grid.Stride = min(grid.Stride, stride(t, horizon/2/usualSteps))
		grid.Steps = max(leastSteps, min(longestPath*usualSteps, int(horizon/grid.Span(t))))
		grid.Least = grid.Steps
		if len(g.Points) > 0 {
			grid.Stay = stayHorizons * horizon
		}
	}
	return grid
}

// instability returns the rate at which the undriven system falls away from its goal, or 0 if that is slow.
func instability(t *plant.Task, g *goal.Goal) (growth float64) {
	if len(g.Points) == 0 {
		return 0
	}
	n, r := len(t.Spec.States), g.Points[0]
	a := mat.NewDense(n, n, nil)
	t.Plant(0).Linearise(a.RawMatrix().Data, make([]float64, n*len(r.Input)), r.State, r.Input)
	var eigen mat.Eigen
	if !eigen.Factorize(a, mat.EigenNone) {
		return 0
	}
	for _, value := range eigen.Values(nil) {
		if real(value) > leastGrowth*t.Frequency {
			growth = max(growth, real(value))
		}
	}
	return growth
}

// survey solves a few paths on a first grid, and returns a library that is laid out for paths like them.
// The library is nil if it finds none within the budget.
func survey(ctx context.Context, first *Library, s *starter, budget int) (*Library, int, error) {
	t, g, pilot := first.task, first.goal, newGrower(first, s, nil)
	for len(pilot.records) < pilotPaths && pilot.spent < budget/budgetParts || len(pilot.records) == 0 {
		if pilot.spent > budget {
			return nil, pilot.spent, nil
		}
		if err := pilot.round(ctx, leastJobs, budget); err != nil {
			return nil, 0, err
		}
	}
	var costs, seconds []float64
	for _, r := range pilot.records {
		costs = append(costs, math.Abs(r.cost()))
		seconds = append(seconds, float64(len(r.inputs)/pilot.m)*pilot.Grid.Span(t))
	}
	grid, typical := pilot.Grid, max(quantile(costs, 0.5), leastTypical*t.CostScale/t.Frequency)
	if ilqr.Regulated(g) {
		usual := quantile(seconds, 0.5)
		grid.Stride = min(grid.Stride, stride(t, usual/usualSteps))
		// Where few searches succeed, those that do are the short ones.
		longest := longestPath * usual * float64(pilot.starts) / float64(len(pilot.records))
		grid.Steps = min(mostSteps, max(usualSteps, int(longest/grid.Span(t))))
		grid.Least = leastSteps
		// LQR may cost a quarter more than it predicts, so it takes over only where little is left to pay.
		g = g.Scaled(min(1, handoverCost*typical/topLevel(g)))
	}
	grid.Substep = pilot.substep(grid.Span(t), stepError)
	l := newLibrary(t, g, grid, typical)
	l.Lattice, l.roughSubstep = first.Lattice, pilot.substep(grid.Span(t), roughError)
	if grid.Stride == pilot.Grid.Stride {
		l.records = slices.DeleteFunc(pilot.records, func(r record) bool { return len(r.inputs) > grid.Steps*l.m })
	}
	return l, pilot.spent, nil
}

func topLevel(g *goal.Goal) float64 {
	return slices.MaxFunc(g.Points, func(a, b goal.Regulator) int { return cmp.Compare(a.Level, b.Level) }).Level
}

func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// substep returns the longest equal part of a span at which the integrator is accurate along
// the stored paths. The task's own MaxStep must do for all of the box, and is often much shorter.
func (l *Library) substep(span, tolerance float64) float64 {
	p, n := l.task.Plant(0), len(l.units)
	coarse, fine, u := make([]float64, n), make([]float64, n), make([]float64, l.m)
	for parts := 1.0; ; parts += math.Ceil(parts / 3) {
		if span/parts < l.task.MaxStep/finestSubstep {
			return span / parts
		}
		var misses []float64
		for _, r := range l.records {
			for place := range len(r.states) / l.size {
				copyDoubles(coarse, r.states[place*l.size:])
				copyDoubles(u, r.inputs[place*spacing*l.m:])
				copy(fine, coarse)
				_ = p.Stepper.Flow(coarse, u, span, span/parts) // A model never fails.
				_ = p.Stepper.Flow(fine, u, span, span/parts/2)
				miss := 0.0
				for i, unit := range l.units {
					miss = math.Hypot(miss, (coarse[i]-fine[i])/unit)
				}
				misses = append(misses, miss)
			}
		}
		if !slices.ContainsFunc(misses, math.IsNaN) && quantile(misses, accurateShare) < tolerance {
			return span / parts
		}
	}
}
