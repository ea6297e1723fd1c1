package spline

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestVectorCodeMatchesItsPlainTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	source := make([]float64, 40*Lanes)
	for i := range source {
		source[i] = random.NormFloat64()
	}
	for count := 1; count < 20; count++ {
		rows, w := make([]int, count), [4]float64{
			random.Float64(), random.Float64(), -random.Float64(), random.Float64(),
		}
		for i := range rows {
			rows[i] = Lanes * random.IntN(37)
		}
		got, want := make([]float64, count*Lanes), make([]float64, count*Lanes)
		blend(got, source, rows, &w)
		blendPlain(want, source, rows, &w)
		if !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("blend gives %g; want %g", got, want)
		}
	}
}

func TestARefinedTableMeetsItsTolerance(t *testing.T) {
	const tolerance = 1e-4
	for periodic, f := range map[bool]func(float64) float64{
		false: func(x float64) float64 { return math.Tanh(x / 0.05) },
		true:  func(x float64) float64 { return math.Exp(math.Sin(2 * x)) },
	} {
		curves := func(points []float64) *mat.Dense {
			values := mat.NewDense(len(points), Lanes, nil)
			for p, x := range points {
				values.Set(p, 0, f(x)/tolerance)
			}
			return values
		}
		axis := Refine(Axis{Low: -math.Pi, High: math.Pi, Periodic: periodic}, curves)
		table := Table{Axes: []Axis{axis}, Outputs: []int{0}, Nodes: axis.Interpolate(curves).RawMatrix().Data}
		if err := table.Prepare(); err != nil {
			t.Fatal(err)
		}
		reader := table.Reader()
		for _, x := range floats.Span(make([]float64, 1001), -math.Pi, math.Pi) {
			if got := tolerance * reader.Value([]float64{x})[0]; math.Abs(got-f(x)) > 2*tolerance {
				t.Errorf("the table gives %g at %g; want %g", got, x, f(x))
			}
		}
	}
}
