package linalg

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/internal/base/parallel"
)

const entriesPerTask = 1 << 15

// MulVec sets dst = a·x, where a may be a transpose. dst and x must not overlap.
// It reads a once, at the speed of memory.
func MulVec(dst []float64, a mat.Matrix, x []float64) {
	clear(dst)
	addMulVec(dst, 1, viewOf(a), x)
}

// addMulVec adds alpha·a·x to y.
func addMulVec(y []float64, alpha float64, a view, x []float64) {
	mustMatch(a.rows == len(y) && a.cols == len(x))
	if a.rows*a.cols <= 2*entriesPerTask { // too few to pay for waking a thread
		addMulVecHere(y, alpha, a, x)
		return
	}
	rows := max(1, entriesPerTask/a.cols/16) * 16
	if a.colStride != 1 {
		rows = max(rows, 512) // a page of each stored row
	}
	// The background context is never cancelled, so there is no error.
	_ = parallel.Each(context.Background(), ceilDiv(a.rows, rows), func(task int) {
		top := task * rows
		part := y[top:min(top+rows, a.rows)]
		addMulVecHere(part, alpha, a.block(top, 0, len(part), a.cols), x)
	})
}

func addMulVecHere(y []float64, alpha float64, a view, x []float64) {
	if a.colStride == 1 {
		addDots(y, alpha, a, x)
		return
	}
	const streams = 8 // as many as a prefetcher follows
	stored := a.transposed()
	for i := 0; i < stored.rows; i += streams {
		n := min(streams, stored.rows-i)
		addRows(y, alpha, column(x[i:i+n]), stored.block(i, 0, n, stored.cols))
	}
}
