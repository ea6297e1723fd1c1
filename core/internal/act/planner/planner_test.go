package planner_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/planner"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/acting"
)

const doubleIntegrator = `
states: [{name: x, range: [-3, 3]}, {name: v, range: [-3, 3]}]
inputs: [{name: u, limits: [-2, 2], weight: 1}]
cost: x^2 + v^2
period: 0.01
system: {equations: [v, u]}`

// idleGuide suggests doing nothing, or once the inputs that it is given. It values every state alike.
type idleGuide struct {
	o      *ilqr.Optimiser
	value  float64
	inputs []float64
}

const fallback = 0.123

func (*idleGuide) Reset()                            {}
func (*idleGuide) Urgent(planner.Status) bool        { return true }
func (*idleGuide) Fallback(u, _ []float64)           { u[0] = fallback }
func (*idleGuide) Propose(u, _ []float64, _ float64) { clear(u) }

func (g *idleGuide) Suggest(p *ilqr.Path, z []float64, s planner.Status) planner.Suggestion {
	if s.Plan != nil && g.inputs == nil {
		return planner.Suggestion{Wait: 1}
	}
	p.Steps, p.Elapsed = g.o.Steps, 0
	copy(p.Z(0), z)
	for k := range p.Steps {
		clear(p.U(k))
		copy(p.U(k), g.inputs[min(k, len(g.inputs)):])
	}
	g.inputs = nil
	g.o.Price(p)
	g.o.Shoot(p)
	return planner.Suggestion{Iterations: 4, Wait: 1}
}

func (g *idleGuide) CostToGo(gradient, hessian, _ []float64) float64 {
	clear(gradient)
	clear(hessian)
	return g.value
}

type rig struct {
	*planner.Planner
	guide  *idleGuide
	budget planner.Budget
	system *plant.Plant
}

// newRig returns a planner that never hands over to LQR, and may spend so many iterations in a call.
func newRig(t *testing.T, text string, stride, steps int, iterations float64) rig {
	t.Helper()
	task := testplant.Learn(t, text)
	g, err := goal.Find(task)
	if err != nil {
		t.Fatal(err)
	}
	grid := ilqr.Grid{Stride: stride, Substep: task.MaxStep, Steps: steps, Least: steps}
	guide := &idleGuide{o: ilqr.New(task, g.Scaled(0), grid)}
	guide.o.Tail = guide
	work := grid.Work(task)
	call := int(iterations * float64(work.Iteration(steps)))
	budget := planner.Budget{Step: work, Urgent: call, Usual: call, Suggestion: steps * work.Forward}
	return rig{planner.New(guide.o, guide, budget, g.Scaled(0), 1), guide, budget, task.Plant(0)}
}

func TestALongPlanFindsTheRegulatorUnaided(t *testing.T) {
	r := newRig(t, doubleIntegrator, 3, 200, 10)
	for _, x := range [][]float64{{1, 0}, {-0.5, 0.8}, {0.2, 0.3}, {2, 1.5}} {
		r.Reset()
		u, want := []float64{0}, max(-2, -x[0]-math.Sqrt(3)*x[1])
		r.Act(u, acting.Step{Readings: x})
		if math.Abs(u[0]-want) > 0.04 {
			t.Errorf("u(%g) = %.3g; want %.3g", x, u[0], want)
		}
	}
}

func TestAPlanThatIsNotFiniteIsNeverFollowed(t *testing.T) {
	for _, value := range []float64{math.NaN(), math.Inf(1)} {
		r, x, u := newRig(t, doubleIntegrator, 2, 10, 10), []float64{1, 0}, []float64{0}
		r.Act(u, acting.Step{Readings: x})
		r.guide.value = value
		for k := range 20 {
			_ = r.system.Advance(x, u)
			r.Act(u, acting.Step{Readings: x})
			if k > 10 && u[0] != fallback {
				t.Fatalf("with a terminal cost of %g, u = %g; want the guide's", value, u)
			}
		}
	}
}

func TestACandidateThatClearlyWinsActsBeforeAnyIteration(t *testing.T) {
	// The mass rests in the higher of two wells. A second at each limit takes it to the lower.
	wells := strings.NewReplacer("x^2 + v^2", "(x^2 - 1)^2 - 0.3*x", "weight: 1", "weight: 0.01")
	r, x, u := newRig(t, wells.Replace(doubleIntegrator), 50, 20, 0.1), []float64{-0.96, 0}, []float64{0}
	for range 100 {
		r.Act(u, acting.Step{Readings: x})
		_ = r.system.Advance(x, u)
	}
	before := u[0]
	r.guide.inputs = []float64{2, 2, -2, -2}
	for r.guide.inputs != nil {
		r.Act(u, acting.Step{Readings: x})
	}
	if math.Abs(before) > 0.1 || u[0] < 1.9 {
		t.Errorf("u goes from %g to %g; want from 0 to 2", before, u[0])
	}
}

func TestAnInputIsReleasedFromItsLimit(t *testing.T) {
	// Unbounded, a = 3 and b = −2 would be best, so both pass their limits. But with a at 1, b is best well inside.
	r := newRig(t, `
states: [{name: x, range: [-9, 9]}, {name: y, range: [-9, 9]}]
inputs: [{name: a, limits: [-1, 1], weight: 1e-4}, {name: b, limits: [-1, 1], weight: 1e-4}]
cost: (x - 1)^2 + 0.01*(y - 3)^2
period: 1
system: {equations: [a + b - x, a - y], sampled: true}`, 1, 3, 10)
	u := make([]float64, 2)
	r.Act(u, acting.Step{Readings: []float64{0, 0}})
	if !floats.EqualApprox(u, []float64{1, 0}, 1e-3) {
		t.Errorf("u = %.3g; want [1 0]", u)
	}
}

func TestAPlanBrakesInTimeForALimit(t *testing.T) {
	// The cost pulls the mass through the wall at x = 1. Full braking takes v²/4.
	r := newRig(t, strings.NewReplacer("x^2", "10*(x - 2)^2", "x, range: [-3, 3]",
		"x, range: [-3, 3], limits: [-inf, 1]").Replace(doubleIntegrator), 6, 40, 15)
	for _, x := range [][]float64{{-1, 0}, {0, 1.98}, {0.9, 0.6}, {-1.2, 2.9}} {
		r.Reset()
		start, u, farthest := slices.Clone(x), []float64{0}, math.Inf(-1)
		for range 500 {
			r.Act(u, acting.Step{Readings: x})
			_ = r.system.Advance(x, u)
			farthest = max(farthest, x[0])
		}
		if farthest > 1 || x[0] < 0.995 {
			t.Errorf("from %g, x reaches %.5f and ends at %.5f; want just under 1", start, farthest, x[0])
		}
	}
}

// For ẍ = u and a cost of x² + v² + u², V = √3x² + 2xv + √3v².
func TestIterationsThatSpanManyPeriodsCostLittle(t *testing.T) {
	r := newRig(t, strings.Replace(doubleIntegrator, "0.01", "0.001", 1), 100, 50, 0.04)
	x, u, cost := []float64{1, 0}, []float64{0}, 0.0
	for range 8000 {
		r.Act(u, acting.Step{Readings: x})
		cost += 0.001 * (x[0]*x[0] + x[1]*x[1] + u[0]*u[0])
		_ = r.system.Advance(x, u)
	}
	if cost > 1.03*math.Sqrt(3) {
		t.Errorf("the run costs %g; the optimum is %g", cost, math.Sqrt(3))
	}
}

func TestNoCallPassesTheBoundThroughShovesAndLostPeriods(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	limited := strings.Replace(doubleIntegrator, "v, range: [-3, 3]", "v, range: [-3, 3], limits: [-1, 1]", 1)
	for _, text := range []string{doubleIntegrator, limited} {
		for _, iterations := range []float64{0.1, 1, 4} {
			r := newRig(t, text, 5, 40, iterations)
			x, u, worst := []float64{2, 0}, []float64{0}, 0
			allocations := testing.AllocsPerRun(1000, func() {
				step := acting.Step{Readings: x}
				switch random.IntN(50) {
				case 0:
					x[0], x[1] = 5*random.Float64()-2.5, 2*random.Float64()-1
				case 1:
					step.Elapsed = 0.5 * random.Float64()
				}
				before := r.guide.o.Spent
				r.Act(u, step)
				worst = max(worst, r.guide.o.Spent-before)
				_ = r.system.Advance(x, u)
			})
			if bound := r.budget.Worst(40); worst > bound || worst < r.budget.Urgent/2 || allocations > 0 {
				t.Errorf("with %g iterations the worst call takes %d of %d, and allocates %g times", iterations, worst, bound, allocations)
			}
		}
	}
}
