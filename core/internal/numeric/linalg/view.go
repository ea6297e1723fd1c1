// Package linalg is the dense algebra that learning spends its time in:
// products, Cholesky and LU on gonum's matrices, several times faster than
// gonum's own: make bench-linalg.
//
// Work is spread over threads, but every sum is taken in an order that depends
// on the shapes alone, so results are the same bits at any thread count. A
// function that takes a context returns its error soon after it is cancelled,
// and leaves its destination undefined. Mismatched shapes panic.
package linalg

import "gonum.org/v1/gonum/mat"

// view is a window on a matrix. Having both strides makes a transpose free.
type view struct {
	data                 []float64
	rows, cols           int
	rowStride, colStride int
}

// viewOf shares the storage of a *mat.Dense or its transpose, and copies any other matrix.
func viewOf(m mat.Matrix) view {
	switch m := m.(type) {
	case *mat.Dense:
		raw := m.RawMatrix()
		return view{raw.Data, raw.Rows, raw.Cols, raw.Stride, 1}
	case mat.Transpose:
		return viewOf(m.Matrix).transposed()
	}
	return viewOf(mat.DenseCopyOf(m))
}

func (v view) transposed() view {
	return view{v.data, v.cols, v.rows, v.colStride, v.rowStride}
}

// block returns the rows×cols window whose corner is (i, j).
func (v view) block(i, j, rows, cols int) view {
	if rows == 0 || cols == 0 {
		return view{nil, rows, cols, v.rowStride, v.colStride}
	}
	return view{v.data[i*v.rowStride+j*v.colStride:], rows, cols, v.rowStride, v.colStride}
}

func (v view) at(i, j int) float64 { return v.data[i*v.rowStride+j*v.colStride] }

// row needs a view that is not transposed.
func (v view) row(i int) []float64 { return v.data[i*v.rowStride:][:v.cols] }

func (v view) zero() {
	for i := range v.rows {
		clear(v.row(i))
	}
}

// mirrorUpper copies the upper triangle of a square view onto the lower.
func (v view) mirrorUpper() { v.eachPair(func(lower, upper *float64) { *lower = *upper }) }

// Transpose transposes a square matrix in place.
func Transpose(a *mat.Dense) {
	viewOf(a).eachPair(func(lower, upper *float64) { *lower, *upper = *upper, *lower })
}

// eachPair visits the entries that face each other across the diagonal, a cached tile at a time.
func (v view) eachPair(visit func(lower, upper *float64)) {
	mustMatch(v.rows == v.cols)
	for top := 0; top < v.rows; top += swapSide {
		for left := 0; left <= top; left += swapSide {
			for i := top; i < min(top+swapSide, v.rows); i++ {
				for j := left; j < min(left+swapSide, i); j++ {
					visit(&v.data[i*v.rowStride+j], &v.data[j*v.rowStride+i])
				}
			}
		}
	}
}

// column views x as a matrix of one column.
func column(x []float64) view { return view{x, len(x), 1, 1, 1} }

func mustMatch(ok bool) {
	if !ok {
		panic(mat.ErrShape)
	}
}

// half splits n at a multiple of the tile's width, so that products have few ragged edges.
func half(n int) int { return max(1, (n/2+tileCols/2)/tileCols) * tileCols }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
