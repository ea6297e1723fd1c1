package lattice

import (
	"errors"
	"math"
	"sort"

	"github.com/khjb/khjb/internal/spec/problem"
)

// Axis holds the centres' positions along one state. A periodic axis ends with
// its first centre again, one turn on, so that no cell wraps round.
type Axis struct {
	Knots    []float64 `json:"knots"`
	Periodic bool      `json:"periodic,omitempty"`
	// Charge is the cost of each unit by which a state lies beyond the ends.
	Charge float64 `json:"charge"`
	// Open marks the low and the high end, if a limit is there. Whoever reads V keeps that
	// limit itself, so for one cell beyond such an end V is read on smoothly, with no charge.
	Open [2]bool `json:"open,omitzero"`

	binsPerUnit float64
	cellOfBin   []int32   // the first cell that each equal part of the axis touches
	perUnit     []float64 // 1 / each cell's width
}

func (a *Axis) prepare() error {
	cells := len(a.Knots) - 1
	if cells < 2 {
		return errors.New("the lattice has an axis of under three centres")
	}
	a.perUnit, a.cellOfBin = make([]float64, cells), make([]int32, 4*cells+1)
	for c := range a.perUnit {
		a.perUnit[c] = 1 / (a.Knots[c+1] - a.Knots[c])
		if !(a.perUnit[c] > 0 && a.perUnit[c] < 1e100) {
			return errors.New("the lattice's centres are out of order")
		}
	}
	a.binsPerUnit = float64(4*cells) / (a.Knots[cells] - a.Knots[0])
	for bin := range a.cellOfBin {
		a.cellOfBin[bin] = int32(max(0, min(cells,
			sort.SearchFloat64s(a.Knots, a.Knots[0]+float64(bin)/a.binsPerUnit))-1))
	}
	return nil
}

// locate returns the cell of x, the fraction of the way across it, and how far x is past an end.
func (a *Axis) locate(x float64) (cell int, fraction, beyond float64) {
	last := len(a.perUnit)
	low, high := a.Knots[0], a.Knots[last]
	if a.Periodic && !(low < x && x < high) {
		x -= 2 * math.Pi * math.Floor((x-low)*(1/(2*math.Pi)))
	}
	if x >= high {
		return last - 1, 1, x - high
	} else if !(x > low) {
		return 0, 0, x - low
	}
	cell = int(a.cellOfBin[int((x-low)*a.binsPerUnit)])
	for x > a.Knots[cell+1] {
		cell++
	}
	return cell, (x - a.Knots[cell]) * a.perUnit[cell], 0
}

// locateOpen is locate for readers of V: past an open end, the fraction leaves [0, 1].
func (a *Axis) locateOpen(x float64) (cell int, fraction, beyond float64) {
	cell, fraction, beyond = a.locate(x)
	if beyond < 0 && a.Open[0] || beyond > 0 && a.Open[1] {
		cells := beyond * a.perUnit[cell]
		free := max(-1, min(1, cells))
		return cell, fraction + free, (cells - free) / a.perUnit[cell]
	}
	return cell, fraction, beyond
}

// Spread places count points over an interval, as densely as density says.
// The ends are among them, and so is anchor unless it is next to an end.
func Spread(over problem.Interval, anchor float64, count int, density func(x float64) float64) []float64 {
	const parts = 2048
	part, mass := over.Width()/parts, make([]float64, parts+1)
	for k := range parts {
		mass[k+1] = mass[k] + density(over.Low+(float64(k)+0.5)*part)
	}
	at := (over.Clip(anchor) - over.Low) / part
	k := min(int(at), parts-1)
	anchorMass := mass[k] + (at-float64(k))*(mass[k+1]-mass[k])
	place := anchorMass / mass[parts] * float64(count-1)
	index := max(1, min(count-2, int(math.Round(place))))
	anchored := count > 2 && math.Abs(place-float64(index)) < 0.85
	points := make([]float64, count)
	for i := range points {
		target := mass[parts] * float64(i) / float64(count-1)
		if anchored && i <= index {
			target = anchorMass * float64(i) / float64(index)
		} else if anchored {
			target = anchorMass + (mass[parts]-anchorMass)*float64(i-index)/float64(count-1-index)
		}
		k := max(1, min(parts, sort.SearchFloat64s(mass, target)))
		points[i] = over.Low + part*(float64(k)-(mass[k]-target)/(mass[k]-mass[k-1]))
	}
	points[0], points[count-1] = over.Low, over.High
	if anchored {
		points[index] = anchor
	}
	return points
}
