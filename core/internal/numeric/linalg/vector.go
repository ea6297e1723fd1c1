package linalg

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// MulVec sets dst = a·x, where a may be a transpose. dst and x must not overlap.
// It is bound by memory, so gonum's routine is as fast as any.
func MulVec(dst []float64, a mat.Matrix, x []float64) {
	clear(dst)
	addMulVec(dst, 1, viewOf(a), x)
}

// addMulVec adds alpha·a·x to y.
func addMulVec(y []float64, alpha float64, a view, x []float64) {
	mustMatch(a.rows == len(y) && a.cols == len(x))
	order := blas.NoTrans
	if a.colStride != 1 || a.rowStride < a.cols {
		order, a = blas.Trans, a.transposed()
	}
	stored := blas64.General{Rows: a.rows, Cols: a.cols, Stride: a.rowStride, Data: a.data}
	blas64.Gemv(order, alpha, stored, blas64.Vector{N: len(x), Inc: 1, Data: x},
		1, blas64.Vector{N: len(y), Inc: 1, Data: y})
}
