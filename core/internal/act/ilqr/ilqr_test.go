package ilqr

import (
	"math"
	"slices"
	"testing"

	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/core/internal/testing/testplant"
)

const mass = `
states: [{name: x, range: [-4, 4]}, {name: v, range: [-4, 4]}]
cost: x^2 + v^2
period: 0.05
system: {equations: [v, u]}
`

const pendulum = `
states: [{name: a, periodic: true}, {name: w, range: [-10, 10]}]
cost: 10*(1 - cos(a)) + 0.2*w^2
period: 0.02
system: {equations: [w, 10*sin(a) + u + 0.5*s*cos(a)]}
`

func pose(t *testing.T, text string) (*plant.Task, *goal.Goal) {
	t.Helper()
	task := testplant.Learn(t, text)
	g, err := goal.Find(task)
	if err != nil {
		t.Fatal(err)
	}
	return task, g
}

func converge(t *testing.T, o *Optimiser, s *Search) {
	t.Helper()
	for !s.Converged {
		if s.Stuck || s.Iterations > 300 {
			t.Fatalf("no convergence after %d iterations, at a cost of %g", s.Iterations, s.Path.Cost)
		}
		o.Iterate(s)
	}
}

func solveFrom(t *testing.T, o *Optimiser, steps int, z ...float64) *Search {
	t.Helper()
	s := o.NewSearch(1e-7)
	s.Path.Steps = steps
	copy(s.Path.Z(0), z)
	o.Shoot(s.Path)
	s.Restart()
	converge(t, o, s)
	return s
}

// For ẍ = u and a cost of x² + v² + u², V = √3x² + 2xv + √3v². Scoring at the start of each period adds period·q/2.
func TestMatchesTheRiccatiSolution(t *testing.T) {
	task, g := pose(t, mass+"inputs: [{name: u, weight: 1}]")
	for _, stride := range []int{1, 3} {
		o := New(task, g.Scaled(1e-3), Grid{Stride: stride, Substep: 0.1, Steps: 300})
		s := solveFrom(t, o, 10, 1, 1)
		if want := 2*math.Sqrt(3) + 2 + 0.05; math.Abs(s.Path.Cost/want-1) > 4e-3 || !s.Path.Arrives {
			t.Errorf("stride %d costs %g, want %g", stride, s.Path.Cost, want)
		}
		o.Expand(s.Path, nil)
		if want := 2*math.Sqrt(3) + 2 + 0.05; math.Abs(o.Vx()[0]/want-1) > 0.01 || math.Abs(o.Vxx(0)[1]-2) > 0.03 {
			t.Errorf("stride %d has Vx = %v and Vxx = %v", stride, o.Vx(), o.Vxx(0))
		}
	}
}

// No small change of any input, within its limits, may lower the cost.
func TestEndsAtALocalMinimum(t *testing.T) {
	const limited = "inputs: [{name: u, limits: [-6, 6], weight: 0.05}, {name: s, limits: [-1, 2], weight: 0.02"
	for name, rest := range map[string]string{
		"held": "}]", "ramped": ", rate_weight: 0.001}]", "discounted": "}]\ndiscount: 0.5",
	} {
		t.Run(name, func(t *testing.T) {
			task, g := pose(t, pendulum+limited+rest)
			o := New(task, g, Grid{Stride: 2, Substep: 0.02, Steps: 200})
			best, other := solveFrom(t, o, 50, 2.5, 0).Path, o.NewPath()
			if !best.Arrives || !slices.ContainsFunc(best.u, func(u float64) bool { return math.Abs(u) == 6 }) {
				t.Fatalf("the path should reach the goal and a limit; it ends at %v", best.Z(best.Steps))
			}
			for e := range 2 * 2 * best.Steps {
				other.Set(best)
				other.u[e/2] = o.limits[e/2%2].Clip(other.u[e/2] + 0.02*float64(2*(e%2)-1))
				o.Shoot(other)
				if other.Cost < best.Cost*(1-2e-5) {
					t.Errorf("changing input %d lowers the cost from %g to %g", e/2, best.Cost, other.Cost)
				}
			}
		})
	}
}

func TestBendsToANewStartInSlicesWithoutAllocating(t *testing.T) {
	task, g := pose(t, pendulum+"inputs: [{name: u, limits: [-6, 6], weight: 0.05}, {name: s, weight: 1}]")
	o := New(task, g, Grid{Stride: 2, Substep: 0.04, Steps: 200})
	stored, want := solveFrom(t, o, 50, 2.5, 0).Path, solveFrom(t, o, 50, 2.2, 0.5).Path.Cost
	s, target := o.NewSearch(1e-7), []float64{2.2 - 2*math.Pi, 0.5}
	allocations := testing.AllocsPerRun(1, func() {
		s.Path.Set(stored)
		s.Restart()
		o.Aim(s, target)
		for !s.Converged && s.Iterations < 100 {
			for o.Begin(s); !o.Continue(o.Spent + 5*o.Work.Backward); {
			}
		}
	})
	if s.Infeasible || math.Abs(s.Path.Z(0)[0]-2.2) > 1e-9 || math.Abs(s.Path.Cost/want-1) > 3e-3 || allocations > 0 {
		t.Errorf("starts at %v and costs %g, want %g; %g allocations", s.Path.Z(0), s.Path.Cost, want, allocations)
	}
}

func TestPolishFindsTheGapOfAPoorController(t *testing.T) {
	task, g := pose(t, mass+"inputs: [{name: u, weight: 1}]")
	var states, inputs [][]float64
	p, x, cost := task.Plant(0), []float64{1, 1}, 0.0
	for range 800 {
		u := []float64{-3*x[0] - x[1]}
		states, inputs = append(states, slices.Clone(x)), append(inputs, u)
		cost += 0.05 * (x[0]*x[0] + x[1]*x[1] + u[0]*u[0])
		p.Flow(x, u, 0.05)
	}
	got, ok := Polish(t.Context(), task, g, states, inputs)
	want := 2*math.Sqrt(3) + 2 + 0.05
	if !ok || math.Abs(got.After/want-1) > 3e-3 || math.Abs(got.Before/cost-1) > 3e-3 {
		t.Errorf("got %+v, want %g before and %g after", got, cost, want)
	}
}
