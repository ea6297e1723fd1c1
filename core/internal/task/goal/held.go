package goal

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// Held calls visit at states all over the regions in which LQR acts, with the
// cost to go from each, above the goal's own. x is valid only during the call.
func (g *Goal) Held(t *plant.Task, count int, visit func(x []float64, value float64)) {
	n, box, p := len(t.Spec.States), space.Box(t.Spec), t.Plant(0)
	random := rand.New(rand.NewPCG(0, 8))
	x, delta, unit := make([]float64, n), make([]float64, Size(t)), make([]float64, n)
	for _, r := range g.Points {
		axes := r.ellipsoid(t)
		for k := 0; k < count && axes != nil; k++ {
			for i := range unit {
				unit[i] = random.NormFloat64()
			}
			floats.Scale(math.Pow(float64(k)/float64(count), 1/float64(n))/floats.Norm(unit, 2), unit)
			small.Mul(delta[:n], axes, unit, 1)
			inside := true
			for i := range x {
				x[i] = r.State[i] + delta[i]
				inside = inside && (t.Spec.States[i].Periodic || box[i].Contains(x[i]))
			}
			if inside && p.Breach(x).Share == 0 {
				visit(x, r.CostToGo(delta))
			}
		}
	}
}

// ellipsoid returns the matrix that takes the unit ball to the regulator's region, or nil if it has none.
// No axis is longer than the box, even along a state that is free.
func (r *Regulator) ellipsoid(t *plant.Task) []float64 {
	if !(r.Level > 0) {
		return nil
	}
	n, size := len(r.State), Size(t)
	width := func(i int) float64 { return t.Spec.States[i].Range.Width() }
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		for k := i; k < n; k++ {
			scaled.SetSym(i, k, r.Curvature[i*size+k]*width(i)*width(k)/r.Level)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, true) {
		return nil
	}
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	values := eigen.Values(nil)
	axes.Apply(func(i, k int, v float64) float64 { return v * width(i) / math.Sqrt(max(1, values[k])) }, &axes)
	return axes.RawMatrix().Data
}
