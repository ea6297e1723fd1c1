package linalg

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// MulVec sets dst = a·x, where a may be a transpose. dst and x must not overlap.
// It reads a once, at the speed of memory.
func MulVec(dst []float64, a mat.Matrix, x []float64) {
	m := viewOf(a)
	mustMatch(m.rows == len(dst) && m.cols == len(x))
	const entriesPerTask = 1 << 17 // enough to pay for waking a thread
	rows := max(1, entriesPerTask/max(1, m.cols)/16) * 16
	if m.colStride != 1 {
		rows = max(rows, 512) // a page of each stored row
	}
	// The background context is never cancelled, so there is no error.
	_ = Each(context.Background(), ceilDiv(m.rows, rows), func(task int) {
		top := task * rows
		part := dst[top:min(top+rows, m.rows)]
		clear(part)
		addMulVec(part, 1, m.block(top, 0, len(part), m.cols), x)
	})
}

// addMulVec adds alpha·a·x to y on this thread.
func addMulVec(y []float64, alpha float64, a view, x []float64) {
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
