// Package lattice solves the HJB equation with V in the product Laplace kernel
// on a lattice. Along a line that kernel is Markov, and in the limit of a long
// lengthscale its interpolant is multilinear: no K⁻¹ is formed, every weight
// is non-negative, and the iteration is monotone, so it cannot diverge.
package lattice

import (
	"errors"
	"math"
)

// Value is a function of the state, held at the centres of a lattice.
type Value struct {
	Axes []Axis    `json:"axes"`
	Data []float32 `json:"-"` // row-major
	// Dropped is the bits that Pack took off each value. If it is not 0, a file holds Packed in place of Data.
	Dropped int    `json:"dropped,omitempty"`
	Packed  []byte `json:"-"`

	strides []int
	pairs   []int // offsets of a cell's corners, two at a time along the last axis
}

// Centres counts the centres of a lattice, without overflow.
func Centres(axes []Axis) float64 {
	count := 1.0
	for _, axis := range axes {
		count *= float64(len(axis.Knots))
	}
	return count
}

// Prepare checks a value function, and makes it ready for reading.
func (v *Value) Prepare() error {
	if len(v.Axes) > 0 && v.Dropped > 0 && v.Data == nil {
		if err := v.unpack(); err != nil {
			return err
		}
	}
	if len(v.Axes) == 0 || Centres(v.Axes) != float64(len(v.Data)) {
		return errors.New("the value function's size does not match its lattice")
	}
	return v.prepareAxes()
}

func (v *Value) prepareAxes() error {
	v.strides, v.pairs = make([]int, len(v.Axes)), []int{0}
	for d, stride := len(v.Axes)-1, 1; d >= 0; d-- {
		if err := v.Axes[d].prepare(); err != nil {
			return err
		}
		v.strides[d], stride = stride, stride*len(v.Axes[d].Knots)
	}
	for _, stride := range v.strides[:len(v.Axes)-1] {
		for _, pair := range v.pairs {
			v.pairs = append(v.pairs, pair+stride)
		}
	}
	return nil
}

// centre sets x to the position of a centre.
func (v *Value) centre(x []float64, index int) {
	for d := len(x) - 1; d >= 0; d-- {
		knots := v.Axes[d].Knots
		x[d], index = knots[index%len(knots)], index/len(knots)
	}
}

// Reader evaluates a value function without allocating. One goroutine may use it at a time.
type Reader struct {
	*Value
	fractions, corners []float64
	smoothing
}

// Reader returns a new reader of a prepared value function.
func (v *Value) Reader() *Reader {
	return &Reader{
		Value: v, fractions: make([]float64, len(v.Axes)), corners: make([]float64, len(v.pairs)),
		smoothing: newSmoothing(len(v.Axes)),
	}
}

// At returns the multilinear interpolant at x.
func (r *Reader) At(x []float64) float64 { return r.interpolate(r.fractions, r.corners, x) }

func (v *Value) interpolate(fractions, corners, x []float64) float64 {
	base, charge := 0, 0.0
	for d := range v.Axes {
		cell, fraction, beyond := v.Axes[d].locateOpen(x[d])
		base, fractions[d] = base+cell*v.strides[d], fraction
		charge += v.Axes[d].Charge * math.Abs(beyond)
	}
	last := len(v.Axes) - 1
	for k, pair := range v.pairs {
		low, high := float64(v.Data[base+pair]), float64(v.Data[base+pair+1])
		corners[k] = low + fractions[last]*(high-low)
	}
	for d := last - 1; d >= 0; d-- {
		upper := corners[len(corners)/2:]
		corners = corners[:len(upper)]
		for k, high := range upper {
			corners[k] += fractions[d] * (high - corners[k])
		}
	}
	return corners[0] + charge
}

// At is Reader.At for any goroutine. It is slower, and does not allocate up to 8 states.
func (v *Value) At(x []float64) float64 {
	var fractions [8]float64
	var corners [128]float64
	if len(v.Axes) > len(fractions) {
		return v.Reader().At(x)
	}
	return v.interpolate(fractions[:], corners[:len(v.pairs)], x)
}

// Spacing returns the distance between centres along an axis, near x.
func (v *Value) Spacing(axis int, x float64) float64 {
	cell, _, _ := v.Axes[axis].locate(x)
	return v.Axes[axis].Knots[cell+1] - v.Axes[axis].Knots[cell]
}

// SecondDifference returns that of the value along an axis, at the centre nearest to x on it.
func (r *Reader) SecondDifference(x []float64, axis int) float64 {
	a, kept := &r.Axes[axis], x[axis]
	cell, fraction, _ := a.locate(kept)
	knots := a.Knots[max(1, min(len(a.Knots)-2, cell+int(fraction+0.5)))-1:][:3]
	var values [3]float64
	for k, knot := range knots {
		x[axis] = knot
		values[k] = r.At(x)
	}
	x[axis] = kept
	return 2 * ((values[2]-values[1])/(knots[2]-knots[1]) - (values[1]-values[0])/(knots[1]-knots[0])) /
		(knots[2] - knots[0])
}
