// Package spline holds smooth functions as cubic B-spline tables, which give a
// value and its gradient in tens of nanoseconds.
package spline

import (
	"errors"
	"math"
	"slices"
)

// Bins is the number of equal parts of an axis; cells start and end on them.
const Bins = 4096

// Axis is one coordinate of a table, cut into cells of unequal width.
type Axis struct {
	State    int     `json:"state"`
	Low      float64 `json:"low"`
	High     float64 `json:"high"`
	Periodic bool    `json:"periodic,omitempty"`
	Breaks   []int   `json:"breaks"` // the cells' ends, from 0 to Bins

	binsPerUnit float64
	cellOfBin   []uint16
	cells       []cell
}

type cell struct {
	start, perBin float64
	// basis[j] is the polynomial, in the position across the cell, that weighs its j-th node.
	basis [4][4]float64
}

// Nodes counts the coefficients along the axis. A periodic axis repeats its first three.
func (a *Axis) Nodes() int { return len(a.Breaks) + 2 }

func (a *Axis) prepare() error {
	count := len(a.Breaks) - 1
	if count < 1 || a.Periodic && count < 4 || a.Breaks[0] != 0 || a.Breaks[count] != Bins ||
		!slices.IsSorted(a.Breaks) ||
		len(slices.Compact(slices.Clone(a.Breaks))) != len(a.Breaks) || !(a.High > a.Low) {
		return errors.New("a table has a malformed axis")
	}
	a.binsPerUnit = Bins / (a.High - a.Low)
	a.cellOfBin, a.cells = make([]uint16, Bins), make([]cell, count)
	for c := range a.cells {
		for bin := a.Breaks[c]; bin < a.Breaks[c+1]; bin++ {
			a.cellOfBin[bin] = uint16(c)
		}
		a.cells[c] = cell{a.knot(c), 1 / (a.knot(c+1) - a.knot(c)), a.basis(c)}
	}
	return nil
}

// knot extends Breaks at both ends: by whole turns, or by repeating the end.
func (a *Axis) knot(i int) float64 {
	count := len(a.Breaks) - 1
	switch {
	case !a.Periodic:
		return float64(a.Breaks[max(0, min(count, i))])
	case i < 0:
		return float64(a.Breaks[i+count] - Bins)
	case i > count:
		return float64(a.Breaks[i-count] + Bins)
	}
	return float64(a.Breaks[i])
}

// basis runs the Cox–de Boor recursion on polynomials.
func (a *Axis) basis(c int) [4][4]float64 {
	start, width := a.knot(c), a.knot(c+1)-a.knot(c)
	polynomials := [4][4]float64{{1}}
	for degree := 1; degree <= 3; degree++ {
		var next [4][4]float64
		for j, p := range polynomials[:degree] {
			left, right := a.knot(c+1+j-degree), a.knot(c+1+j)
			offset, slope := (start-left)/(right-left), width/(right-left)
			for power := range 4 {
				rising := offset * p[power]
				if power > 0 {
					rising += slope * p[power-1]
				}
				next[j][power] += p[power] - rising
				next[j+1][power] += rising
			}
		}
		polynomials = next
	}
	return polynomials
}

// locate returns the cell of x and the position t across it. Past an end, the
// last cubic goes on for half a cell, and then is held.
func (a *Axis) locate(x float64) (index int, t float64, held bool) {
	bin := (x - a.Low) * a.binsPerUnit
	if a.Periodic && (bin < 0 || bin >= Bins) {
		bin -= Bins * math.Floor(bin*(1.0/Bins))
	}
	if bin >= Bins {
		index = len(a.cells) - 1
	} else if bin > 0 {
		index = int(a.cellOfBin[int(bin)])
	}
	c := &a.cells[index]
	t = (bin - c.start) * c.perBin
	if t > 1.5 {
		return index, 1.5, true
	} else if t < -0.5 {
		return index, -0.5, true
	}
	return index, t, false
}

func (c *cell) weights(w *[4]float64, t float64) {
	for j := range c.basis {
		p := &c.basis[j]
		w[j] = p[0] + t*(p[1]+t*(p[2]+t*p[3]))
	}
}

func (c *cell) slopes(w *[4]float64, t, scale float64) {
	for j := range c.basis {
		p := &c.basis[j]
		w[j] = scale * (p[1] + t*(2*p[2]+3*t*p[3]))
	}
}
