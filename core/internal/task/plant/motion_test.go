package plant_test

import (
	"math"
	"strings"
	"testing"

	"github.com/khjb/khjb/core/internal/model/symbolic"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/core/internal/testing/testplant"
)

// exactTask returns the task of a problem's own equations, in the states x and z and the input u.
func exactTask(t *testing.T, equations string) (*plant.Task, error) {
	spec := testplant.Parse(t, `states: [{name: x, range: [-2, 2]}, {name: z, range: [-2, 2]}]
inputs: [{name: u, limits: [-2, 2], weight: 1e-4}]
cost: (x - 1)^2
period: 0.01
system: {equations: [`+equations+"]}")
	model := new(symbolic.Equations)
	if err := model.Prepare(spec); err != nil {
		t.Fatal(err)
	}
	return plant.New(spec, model, nil)
}

func TestAStiffFlowFollowsTheSlowManifold(t *testing.T) {
	for _, equations := range []string{"z - x, 1e6*(u/2 - z)", "z - x, 1e6*(u - z - z^5)"} { // z → 1 under u = 2
		task, err := exactTask(t, equations)
		if err != nil {
			t.Fatal(err)
		}
		p, x, u := task.Plant(0), make([]float64, 2), []float64{2}
		allocations := testing.AllocsPerRun(1, func() {
			x[0], x[1] = 0, -1
			p.Flow(x, u, 0.1)
			p.RowsOver(x, u, 0.1)
		})
		if !task.Stiff() || task.MaxStep < 0.05 || allocations > 0 || math.Hypot(x[0]+math.Expm1(-0.1), x[1]-1) > 0.01 {
			t.Errorf("%s: the flow ends at %g, with %g allocations and %+v", equations, x, allocations, task.Stiffness)
		}
	}
}

func TestAnInputActsThroughAFastStateAtOnce(t *testing.T) {
	task, err := exactTask(t, "3*z, 1e6*(u - z)")
	if err != nil {
		t.Fatal(err)
	}
	if rows := task.Plant(0).RowsOver([]float64{0, 1}, []float64{0}, 0.01); math.Hypot(rows[0], rows[1]-3) > 1e-3 {
		t.Errorf("ẋ = %g + %g u, want 3u", rows[0], rows[1])
	}
}

func TestAFastModeThatRingsIsRefused(t *testing.T) {
	if _, err := exactTask(t, "1e6*z, u - 1e6*x"); err == nil || !strings.Contains(err.Error(), "shorten it") {
		t.Errorf("the error is %v", err)
	}
}

func TestGoalsOfSquaredInputs(t *testing.T) {
	for equations, want := range map[string]float64{
		"z, u^2 - 2": math.Sqrt2, "z - x, 1e6*(u^2 - z - z^3)": math.Sqrt2,
		"1e6*(z - x), 1e6*(x - z) + u*abs(u) - 3*z": math.Sqrt(3),
	} {
		task, err := exactTask(t, equations)
		if err != nil {
			t.Fatal(err)
		}
		g, err := goal.Find(task)
		if err != nil || len(g.Points) == 0 || math.Abs(math.Abs(g.Points[0].Input[0])-want) > 1e-3 {
			t.Errorf("%s: the goal is %+v, with the error %v", equations, g, err)
		}
	}
}
