package generator

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/khjb/khjb/internal/spec/problem"
)

func box(states int) *problem.Spec {
	state := problem.State{Range: problem.Interval{Low: -1, High: 1}}
	return &problem.Spec{States: slices.Repeat([]problem.State{state}, states)}
}

// points has no inputs, the function as the first state's rate, and 0 as the others'.
func points(states, count int, f func(x []float64) float64) []Point {
	random, all := rand.New(rand.NewPCG(1, uint64(count))), make([]Point, count)
	for k := range all {
		for range states {
			all[k].State, all[k].Rows = append(all[k].State, 2*random.Float64()-1), append(all[k].Rows, []float64{0})
		}
		all[k].Rows[0][0] = f(all[k].State)
	}
	return all
}

func mustFit(t *testing.T, data []Point) *Fit {
	t.Helper()
	fit, err := FitPoints(t.Context(), box(len(data[0].State)), Targets{Points: data}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

func TestTablesMatchTheFunctionAndDropIdleStates(t *testing.T) {
	f := func(x []float64) float64 { return math.Sin(2*x[0]) * math.Exp(x[2]) }
	fit := mustFit(t, points(3, 128, f))
	tables, err := Tabulate(t.Context(), box(3), &fit.Generator, leastTolerance)
	if err != nil {
		t.Fatal(err)
	}
	if tables.Uses(1) || !tables.Uses(0) || tables.Loosened() {
		t.Errorf("the tables are %+v", tables.Slopes)
	}
	for _, p := range points(3, 50, f) {
		if found := tables.Evaluator().Rows(p.State)[0]; math.Abs(found-p.Rows[0][0]) > 2e-3 {
			t.Errorf("at %g the table has %g, want %g", p.State, found, p.Rows[0][0])
		}
	}
}

func TestAnAffineFunctionNeedsNoKernel(t *testing.T) {
	f := mustFit(t, points(2, 24, func(x []float64) float64 { return 3 - 2*x[1] })).Rows[0][0]
	if len(f.Terms) > 0 || f.Slopes[0] != 0 || math.Abs(f.Slopes[1]+2)+math.Abs(f.Constant-3) > 1e-12 {
		t.Errorf("the fit is %+v", f)
	}
}

// The kink makes the smooth family miss, so that all three are tried.
func TestHeldOutRowsChooseNothing(t *testing.T) {
	data := points(1, 64, func(x []float64) float64 { return math.Abs(x[0] - 0.3) })
	honest := mustFit(t, data)
	_, heldOut := Split(len(data))
	for _, p := range data[heldOut:] {
		p.Rows[0][0] *= -1 // The size against which errors are judged stays the same.
	}
	spoiled := mustFit(t, data)
	if !reflect.DeepEqual(honest.Rows, spoiled.Rows) || !slices.Equal(honest.Validation, spoiled.Validation) {
		t.Error("the held-out rows changed the fit")
	}
	if honest.Errors[0] > 0.02 || spoiled.Errors[0] < 1 {
		t.Errorf("the errors are %g, and with spoiled rows %g", honest.Errors[0], spoiled.Errors[0])
	}
}

func TestTablesSayWhenTheyAreLoosened(t *testing.T) {
	const states = 5
	term := Expansion{Weights: slices.Repeat([]float64{1, -1}, 10)}
	for i := range states {
		term.Factors = append(term.Factors, Factor{State: i, Lengthscale: 0.4})
	}
	for _, p := range points(states, len(term.Weights), func([]float64) float64 { return 0 }) {
		term.Centres = append(term.Centres, p.State)
	}
	g := &Generator{Rows: slices.Repeat([][]Function{{{}}}, states)}
	g.Rows[0] = []Function{{Terms: []Expansion{term}}}
	tables, err := Tabulate(t.Context(), box(states), g, leastTolerance)
	if err != nil {
		t.Fatal(err)
	}
	if loss := tables.Loss(g, term.Centres, nil)[0]; !tables.Loosened() || loss < 3*leastTolerance || loss > 0.2 {
		t.Errorf("loosened is %v, and the loss %g", tables.Loosened(), loss)
	}
}

func TestLikelihoodGradientMatchesDifferences(t *testing.T) {
	r := regression{states: box(2).States}
	for _, p := range points(2, 40, func(x []float64) float64 { return x[0]*x[1] + math.Tanh(9*x[1]) }) {
		r.x, r.mix, r.y = append(r.x, p.State), append(r.mix, []float64{1}), append(r.y, p.Rows[0][0])
	}
	d := design{ridge: 1e-3, slopes: []int{0}, factors: []Factor{
		{State: 0, Lengthscale: 0.8}, {State: 1, Lengthscale: 1.2, Rough: true}, {State: 1, Lengthscale: 2, Step: 0.2},
	}}
	s := r.solve(t.Context(), d)
	gradient := r.gradient(t.Context(), &s)
	const step = 1e-6
	for p, parameter := range map[int]*float64{
		0: &d.factors[0].Lengthscale, 2: &d.factors[1].Lengthscale, 5: &d.factors[2].Step, 6: &d.ridge,
	} {
		*parameter *= math.Exp(step)
		want := (r.solve(t.Context(), d).negLogLikelihood - s.negLogLikelihood) / step
		*parameter /= math.Exp(step)
		if math.Abs(gradient[p]-want) > 1e-3*math.Abs(want) {
			t.Errorf("entry %d is %g, and by differences %g", p, gradient[p], want)
		}
	}
}

func TestAnInputThatFollowsTheStateIsRefused(t *testing.T) {
	spec := box(1)
	spec.Inputs = []problem.Input{{Name: "u"}}
	var states, inputs [][]float64
	for _, p := range points(1, 40, func(x []float64) float64 { return -2 * x[0] }) {
		states, inputs = append(states, p.State), append(inputs, p.Rows[0])
	}
	if _, err := FitScattered(t.Context(), spec, states, inputs, inputs); !errors.Is(err, ErrInputFollowsState) {
		t.Errorf("the error is %v", err)
	}
}
