package control

import (
	"math"
	"testing"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/acting"
)

// With ẋ = u, V = |x|² and u = −x solve the HJB equation.
const puck = `
states: [{name: x, range: [-2, 2]}, {name: y, range: [-2, 2]}]
inputs: [{name: a, limits: [-1.5, 1.5], weight: 1}, {name: b, limits: [-1.5, 1.5], weight: 1}]
cost: x^2 + y^2
period: 0.01
system: {equations: [a, b]}
`

// exactLaw holds that V, and no LQR.
func exactLaw(t *testing.T, more string) *Law {
	task := testplant.Learn(t, puck+more)
	g, err := goal.Find(task)
	if err != nil {
		t.Fatal(err)
	}
	axis := lattice.Axis{Knots: lattice.Spread(task.Spec.States[0].Range, 0, 201, func(float64) float64 { return 1 })}
	law := &Law{Value: &lattice.Value{Axes: []lattice.Axis{axis, axis}}, Tau: 0.05, Release: 1}
	for _, x := range axis.Knots {
		for _, y := range axis.Knots {
			law.Value.Data = append(law.Value.Data, float32(x*x+y*y))
		}
	}
	if err := law.Prepare(task, g.Scaled(0)); err != nil {
		t.Fatal(err)
	}
	return law
}

func TestBothActorsFindTheClosedFormWithoutAllocating(t *testing.T) {
	law := exactLaw(t, "constraints: [x + y < 9]")
	law.Lookahead = NewLookahead(law.Task, 2, 20)
	for _, planned := range []bool{false, true} {
		actor, u := law.Actor(planned), make([]float64, 2)
		for _, x := range space.Draw(law.Task.Spec, 50, 0, 0) {
			allocations := func() float64 {
				actor.Reset()
				return testing.AllocsPerRun(1, func() { actor.Act(u, acting.Step{Readings: x}) })
			}
			// The runtime allocates now and then. What Act allocated would be in both replays.
			if count := min(allocations(), allocations()); count > 0 {
				t.Fatalf("acting allocates %g times", count)
			}
			for j := range u {
				if want := max(-1.5, min(1.5, -x[j])); math.Abs(u[j]-want) > 0.03 {
					t.Errorf("planned: %v; u(%.3g) = %.3g", planned, x, u)
				}
			}
		}
	}
}

func TestTheGuardMakesTheLeastChangeThatKeepsAConstraint(t *testing.T) {
	law := exactLaw(t, `constraints: [x + y > 1, abs(y - 1.5) > 0.02]`)
	g := plant.NewGuard(law.Task.Plant(0))
	for _, c := range []struct {
		name       string
		x, u, want []float64
		span       float64
	}{
		{"clear of it", []float64{1, 1}, []float64{-1, 0}, []float64{-1, 0}, 0.5},
		{"a projection", []float64{0.7, 0.5}, []float64{-1, 0}, []float64{-0.7, 0.3}, 0.5},
		{"along it", []float64{0.5, 0.51}, []float64{1.5, -1.5}, []float64{1.5, -1.5}, 0.01},
		{"a thin wall in a long step", []float64{1, 1}, []float64{0.2, 1}, []float64{0.2, 0.48}, 1},
	} {
		g.Keep(c.u, c.x, c.span)
		if math.Hypot(c.u[0]-c.want[0], c.u[1]-c.want[1]) > 0.005 {
			t.Errorf("%s: u = %.4g; want %g", c.name, c.u, c.want)
		}
	}
}

func TestADamagedLookaheadIsRefused(t *testing.T) {
	law := exactLaw(t, "")
	for name, damage := range map[string]func(*Lookahead){
		"none":     func(*Lookahead) {},
		"stride":   func(a *Lookahead) { a.Stride = 0 },
		"steps":    func(a *Lookahead) { a.Steps = 1e6 },
		"interval": func(a *Lookahead) { a.Interval = math.MaxInt },
		"budget":   func(a *Lookahead) { a.Budget.Usual = 0 },
		"work":     func(a *Lookahead) { a.Budget.Step.Forward = math.MaxInt },
	} {
		law.Lookahead = NewLookahead(law.Task, 2, 20)
		damage(law.Lookahead)
		if err := law.Prepare(law.Task, law.Goal); (err == nil) != (name == "none") {
			t.Errorf("damage to %s gives %v", name, err)
		}
	}
}
