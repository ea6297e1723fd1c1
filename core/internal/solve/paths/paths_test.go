package paths

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/acting"
)

const pendulum = `
states: [{name: a, periodic: true}, {name: w, range: [-10, 10]}]
inputs: [{name: u, limits: [-4, 4], weight: 0.05}]
cost: 10*(1 - cos(a)) + 0.2*w^2
system: {equations: [w, 10*sin(a) + u]}
`

func solved(t *testing.T, text string) *Library {
	t.Helper()
	task := testplant.Learn(t, text)
	g, err := goal.Find(task)
	if err != nil {
		t.Fatal(err)
	}
	solution, err := solve(t.Context(), value.Problem{Task: task, Goal: g, Progress: func(string, int, int) {}})
	if err != nil {
		t.Fatal(err)
	}
	return solution.Function.(*Library)
}

// For ẍ = u and a cost of x² + v² + u², V = √3x² + 2xv + √3v². Scoring at the start of each period adds period·q/2.
func TestValueMatchesTheRiccatiSolution(t *testing.T) {
	l := solved(t, `
states: [{name: x, range: [-4, 4]}, {name: v, range: [-4, 4]}]
inputs: [{name: u, weight: 1}]
cost: x^2 + v^2
period: 0.05
system: {equations: [v, u]}
solver: {seconds: 0.05}
`)
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		x, v := 4*random.Float64()-2, 4*random.Float64()-2
		want := (math.Sqrt(3)+0.025)*(x*x+v*v) + 2*x*v
		if got := l.At([]float64{x, v}); math.Abs(got-want) > 0.02*want+0.01 {
			t.Errorf("V(%.3g, %.3g) = %g, want %g", x, v, got, want)
		}
	}
}

// A mirror image must obey the model, like any other path. A pendulum that leans has none.
func TestOnlyASymmetricTaskIsMirrored(t *testing.T) {
	const settings = "period: 0.02\nsolver: {seconds: 0.05}"
	for name, text := range map[string]string{
		"force":  strings.Replace(pendulum, "+ u]", "+ u + 0.5*cos(a)]", 1),
		"cost":   strings.Replace(pendulum, "0.2*w^2", "0.2*w^2 + max(0, w)^2", 1),
		"limits": strings.Replace(pendulum, "[-4, 4]", "[-4, 3]", 1),
		"wall":   pendulum + "constraints: [w < 8]\n",
	} {
		if l := solved(t, text+settings); len(symmetries(l.task, l.goal)) > 0 {
			t.Errorf("a pendulum with a one-sided %s is taken for symmetric", name)
		}
	}
	l := solved(t, strings.NewReplacer("(a)", "(a - 1)").Replace(pendulum)+settings)
	if len(symmetries(l.task, l.goal)) != 1 {
		t.Fatal("a pendulum that is upright at a = 1 is not taken for symmetric")
	}
	for k := 1; k < len(l.records); k += 2 {
		r, x := l.records[k], make([]float64, 2)
		copyDoubles(x, r.states)
		if math.Abs(x[0]+float64(l.records[k-1].states[0])-2) > 1e-4 {
			t.Fatalf("path %d starts at %g, which is no image of %g", k, x, l.records[k-1].states[:2])
		}
		for _, u := range r.inputs[:spacing] {
			l.task.Plant(0).Flow(x, []float64{float64(u)}, l.Grid.Span(l.task))
		}
		if math.Abs(math.Sin(x[0]-float64(r.states[2]))) > 0.01 || math.Abs(x[1]-float64(r.states[3])) > 0.1 {
			t.Errorf("path %d goes to %g, and its inputs to %g", k, r.states[2:4], x)
		}
	}
}

// Two masses with a motor each can be turned over together, or one at a time.
func TestEachReflectionOfTwoMassesIsFound(t *testing.T) {
	const masses = `
states: [{name: x, range: [-4, 4]}, {name: v, range: [-4, 4]}, {name: y, range: [-4, 4]}, {name: w, range: [-4, 4]}]
inputs: [{name: a, weight: 1}, {name: b, weight: 1}]
cost: x^2 + v^2 + y^2 + w^2
period: 0.05
system: {equations: [v, a, w, b]}
solver: {seconds: 0.05}
`
	l := solved(t, masses)
	if got, want := symmetries(l.task, l.goal), []reflection{0b111111, 0b101100, 0b010011}; !slices.Equal(got, want) {
		t.Errorf("the reflections are %b, want %b", got, want)
	}
	// Turning the second over changes the sign of its slopes, and of its cross terms with the first.
	r := l.mirror(0b101100, record{expansions: []float32{1, 2, 3, 4, 5, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}})
	if want := []float32{1, 2, 3, -4, -5, 1, 1, -1, -1, 1, -1, -1, 1, 1, 1}; !slices.Equal(r.expansions, want) {
		t.Errorf("the image has V, Vx and Vxx of %g, want %g", r.expansions, want)
	}
}

// A linear problem has one optimum from each start, so more paths cannot lower its cost.
func TestGrowthStopsOnceItGainsNothing(t *testing.T) {
	const mass = `
states: [{name: x, range: [-4, 4]}, {name: v, range: [-4, 4]}]
inputs: [{name: u, weight: 1}]
cost: x^2 + v^2
period: 0.05
system: {equations: [v, u]}
`
	unasked, asked := len(solved(t, mass).records), len(solved(t, mass+"solver: {seconds: 0.5}").records)
	if unasked > asked/2 {
		t.Errorf("%d paths by default, and %d in half a second", unasked, asked)
	}
}

// At 5 kHz an iteration takes several periods, so the actor must plan from where the robot will be.
func TestAnIterationIsSpreadOverShortPeriods(t *testing.T) {
	l := solved(t, pendulum+"period: 0.0002\nsolver: {seconds: 0.3}")
	o := l.newOptimiser()
	a, p := l.newPlanner(o), l.task.Plant(0)
	x, u, cost, over := []float64{3, 0}, []float64{0}, 0.0, 0
	want := l.At(x)
	const periods = 30000
	for range periods {
		before := o.Spent
		a.Act(u, acting.Step{Readings: x})
		if o.Spent-before > l.Work() {
			over++
		}
		cost += 0.0002 * (p.Cost(x) + p.InputCost(u))
		p.Flow(x, u, 0.0002)
	}
	if math.Cos(x[0]) < 0.9999 || cost > 1.05*want || over > 0 {
		t.Errorf("ends at %.3g for %g, where V is %g; %d periods passed the bound", x, cost, want, over)
	}
}

func TestMemoryIsKeptAndDamageIsRefused(t *testing.T) {
	l := solved(t, pendulum+"period: 0.02\nsolver: {seconds: 0.3, memory: 0.0005}")
	if size := 4 * (len(l.inputs) + len(l.states) + len(l.expansions)); size < 20e3 || size > 80e3 {
		t.Errorf("the paths take %d bytes, and may have about 40,000", size)
	}
	for name, damage := range map[string]func(*Library){
		"none":         func(*Library) {},
		"steps":        func(l *Library) { l.sizes[0] = 1e9 },
		"centres":      func(l *Library) { l.sizes[1] = 0 },
		"odd sizes":    func(l *Library) { l.sizes = l.sizes[1:] },
		"short states": func(l *Library) { l.states = l.states[1:] },
		"long inputs":  func(l *Library) { l.inputs = append(slices.Clip(l.inputs), 0) },
		"stride":       func(l *Library) { l.Grid.Stride = 0 },
		"substep":      func(l *Library) { l.Grid.Substep = 1e-12 },
		"typical":      func(l *Library) { l.Typical = 0 },
	} {
		read := &Library{
			Grid: l.Grid, Arrival: l.Arrival, Typical: l.Typical, sizes: slices.Clone(l.sizes), inputs: l.inputs,
			states: l.states, expansions: l.expansions,
		}
		damage(read)
		if err := read.Prepare(l.task, l.goal); (err == nil) != (name == "none") {
			t.Errorf("damage to %s gives %v", name, err)
		}
	}
}

func TestNoCallPassesTheBoundAfterShoves(t *testing.T) {
	l := solved(t, pendulum+"period: 0.0005\nsolver: {seconds: 0.1}")
	o, random := l.newOptimiser(), rand.New(rand.NewPCG(1, 2))
	a, p, u, worst := l.newPlanner(o), l.task.Plant(0), []float64{0}, 0
	for range 40 {
		x := []float64{6*random.Float64() - 3, 30*random.Float64() - 15}
		for range 200 {
			before := o.Spent
			a.Act(u, acting.Step{Readings: x})
			worst = max(worst, o.Spent-before)
			p.Flow(x, u, 0.0005)
		}
	}
	if worst > l.Work() || worst < l.Budget.Urgent {
		t.Errorf("the worst call takes %d, the budget is %d, and the bound %d", worst, l.Budget.Urgent, l.Work())
	}
}
