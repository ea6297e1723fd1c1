package spline

import "errors"

// Lanes is the number of functions in a table: one vector register's worth.
const Lanes = 4

// maxAxes bounds a table, whose every value reads 4^axes nodes.
const maxAxes = 9

// Table holds up to Lanes functions of the same few coordinates.
type Table struct {
	Axes    []Axis    `json:"axes"`
	Outputs []int     `json:"outputs"` // which entry of a field each lane adds to
	Nodes   []float64 `json:"-"`       // row-major, Lanes numbers each

	strides []int
	rows    []int // offsets of a cell's rows of four nodes along the last axis
}

// Prepare checks a table, and makes it ready for reading.
func (t *Table) Prepare() error {
	if len(t.Axes) == 0 || len(t.Axes) > maxAxes || len(t.Outputs) > Lanes {
		return errors.New("a table has too many axes or outputs")
	}
	t.strides, t.rows = make([]int, len(t.Axes)), []int{0}
	size := Lanes
	for d := len(t.Axes) - 1; d >= 0; d-- {
		if err := t.Axes[d].prepare(); err != nil {
			return err
		}
		t.strides[d] = size
		size *= t.Axes[d].Nodes()
		if size > len(t.Nodes) {
			break
		}
	}
	if size != len(t.Nodes) {
		return errors.New("a table's size does not match its axes")
	}
	for _, stride := range t.strides[:len(t.Axes)-1] {
		var rows []int
		for _, row := range t.rows {
			rows = append(rows, row, row+stride, row+2*stride, row+3*stride)
		}
		t.rows = rows
	}
	return nil
}

// Reader evaluates a table without allocating. One goroutine may use it at a time.
type Reader struct {
	*Table
	weights, slopes [][4]float64
	front, back     []float64
	packed          []int // offsets of rows that follow one another
}

// Reader returns a new reader of a prepared table.
func (t *Table) Reader() Reader {
	size := max(2*len(t.rows), 1+len(t.Axes))
	r := Reader{
		Table: t, weights: make([][4]float64, len(t.Axes)), slopes: make([][4]float64, len(t.Axes)),
		front: make([]float64, size*Lanes), back: make([]float64, size*Lanes), packed: make([]int, size),
	}
	for i := range r.packed {
		r.packed[i] = 4 * Lanes * i
	}
	return r
}

// Value returns the lanes at the state x. The result is valid until the next call.
func (r *Reader) Value(x []float64) []float64 {
	corner := 0
	for d := range r.Axes {
		axis := &r.Axes[d]
		c, t, _ := axis.locate(x[axis.State])
		axis.cells[c].weights(&r.weights[d], t)
		corner += c * r.strides[d]
	}
	source, rows := r.Nodes[corner:], r.rows
	for d := len(r.Axes) - 1; d >= 0; d-- {
		blend(r.front, source, rows, &r.weights[d])
		source, rows = r.front, r.packed[:len(rows)/4]
	}
	return r.front[:Lanes]
}

// Gradient returns the lanes at x, and then their derivatives along each axis,
// from the last axis to the first. The result is valid until the next call.
func (r *Reader) Gradient(x []float64) []float64 {
	corner := 0
	for d := range r.Axes {
		axis := &r.Axes[d]
		c, t, held := axis.locate(x[axis.State])
		cell := &axis.cells[c]
		cell.weights(&r.weights[d], t)
		cell.slopes(&r.slopes[d], t, cell.perBin*axis.binsPerUnit)
		if held {
			r.slopes[d] = [4]float64{}
		}
		corner += c * r.strides[d]
	}
	source, rows, valueRows := r.Nodes[corner:], r.rows, len(r.rows)
	to, spare := r.front, r.back
	for d := len(r.Axes) - 1; d >= 0; d-- {
		blend(to, source, rows, &r.weights[d])
		blend(to[len(rows)*Lanes:], source, rows[:valueRows], &r.slopes[d])
		source, rows, valueRows = to, r.packed[:(len(rows)+valueRows)/4], valueRows/4
		to, spare = spare, to
	}
	return source[:(1+len(r.Axes))*Lanes]
}

// blendPlain sets node i of dst to the weighted sum of the four nodes at source[rows[i]:].
// dst may be source if the rows are packed.
func blendPlain(dst, source []float64, rows []int, w *[4]float64) {
	for i, row := range rows {
		s, d := (*[4 * Lanes]float64)(source[row:]), (*[Lanes]float64)(dst[i*Lanes:])
		for lane := range d {
			d[lane] = w[0]*s[lane] + w[1]*s[Lanes+lane] + w[2]*s[2*Lanes+lane] + w[3]*s[3*Lanes+lane]
		}
	}
}
