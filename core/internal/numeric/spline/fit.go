package spline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// maxCells bounds an axis, whatever the tolerance.
const maxCells = 256

// Curves returns the values of some functions of one coordinate: a row for each point.
type Curves func(points []float64) *mat.Dense

// Refine returns the axis with few cells on which the curves are
// interpolated within 1, in their own units. It halves the cells that miss.
func Refine(axis Axis, curves Curves) Axis {
	axis.Breaks = []int{0, Bins}
	if axis.Periodic {
		axis.Breaks = []int{0, Bins / 4, Bins / 2, 3 * Bins / 4, Bins}
	}
	for {
		_ = axis.prepare() // Halving keeps the breaks valid.
		breaks := append(slices.Clone(axis.Breaks), axis.cellsToHalve(curves)...)
		if len(breaks) == len(axis.Breaks) || len(breaks) > maxCells {
			return axis
		}
		slices.Sort(breaks)
		axis.Breaks = breaks
	}
}

func (a *Axis) cellsToHalve(curves Curves) (middles []int) {
	// Wide cells are checked at more points, so that a narrow feature is not stepped over.
	var points []float64
	for c := range a.cells {
		width := a.Breaks[c+1] - a.Breaks[c]
		count := max(3, width*64/Bins)
		for k := range count {
			points = append(points, a.at(a.knot(c)+float64(width)*(float64(k)+0.5)/float64(count)))
		}
	}
	nodes, want := a.Interpolate(curves), curves(points)
	for p, x := range points {
		var w [4]float64
		c, t, _ := a.locate(x)
		a.cells[c].weights(&w, t)
		for k, miss := range want.RawRowView(p) {
			for j := range w {
				miss -= w[j] * nodes.At(c+j, k)
			}
			if middle := (a.Breaks[c] + a.Breaks[c+1]) / 2; math.Abs(miss) > 1 && middle > a.Breaks[c] {
				middles = append(middles, middle)
			}
		}
	}
	return slices.Compact(middles)
}

func (a *Axis) at(bin float64) float64 { return a.Low + bin/a.binsPerUnit }

// Interpolate returns the nodes, a row each, of the splines that meet the
// curves at the Greville points, where the system is well conditioned for any knots.
func (a *Axis) Interpolate(curves Curves) *mat.Dense {
	free := a.Nodes()
	if a.Periodic {
		free -= 3
	}
	points, system := make([]float64, free), mat.NewDense(free, free, nil)
	for i := range points {
		points[i] = a.at((a.knot(i-2) + a.knot(i-1) + a.knot(i)) / 3)
		var w [4]float64
		c, t, _ := a.locate(points[i])
		a.cells[c].weights(&w, t)
		for j := range w {
			system.Set(i, (c+j)%free, w[j])
		}
	}
	var solved mat.Dense
	if err := solved.Solve(system, curves(points)); err != nil {
		panic("spline: " + err.Error())
	}
	nodes := mat.NewDense(a.Nodes(), solved.RawMatrix().Cols, nil)
	for i := range a.Nodes() {
		nodes.SetRow(i, solved.RawRowView(i%free))
	}
	return nodes
}
