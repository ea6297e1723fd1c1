//go:build !noasm

package linalg

import "golang.org/x/sys/cpu"

var (
	hasAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F
)

// Strides are in elements. Every count is positive.

//go:noescape
func tileAVX512(c *float64, stride int, alpha float64, a, b *float64, terms int)

// quarterTileAVX2 updates 4 rows and 12 columns of a tile.
//
//go:noescape
func quarterTileAVX2(c *float64, stride int, alpha float64, a, b *float64, terms int)

// fourDotsAVX2 updates y[0:4]. n is a multiple of 4.
//
//go:noescape
func fourDotsAVX2(y *float64, alpha float64, a *float64, stride int, x *float64, n int)

// fourDotPairsAVX2 updates y[0:4] and z[0:4]. n is a multiple of 4.
//
//go:noescape
func fourDotPairsAVX2(y, z, a *float64, stride int, x, w *float64, n int)

// addRowsAVX2 updates y[0:n]. n is a multiple of 4.
//
//go:noescape
func addRowsAVX2(y *float64, n int, alpha float64, weights *float64, weightStride int, a *float64, stride, rows int)

func tile(c []float64, stride int, alpha float64, a, b []float64) {
	terms := len(a) / tileRows
	_, _ = c[(tileRows-1)*stride+tileCols-1], b[terms*tileCols-1] // assembly checks no bounds
	switch {
	case hasAVX512:
		tileAVX512(&c[0], stride, alpha, &a[0], &b[0], terms)
	case hasAVX2:
		for j := 0; j < tileCols; j += tileCols / 2 {
			for i := 0; i < tileRows; i += tileRows / 2 {
				quarterTileAVX2(&c[i*stride+j], stride, alpha, &a[i], &b[j], terms)
			}
		}
	default:
		tilePlain(c, stride, alpha, a, b)
	}
}

func addDots(y []float64, alpha float64, a view, x []float64) {
	rows, cols := len(y)&^3, len(x)&^3
	if !hasAVX2 || rows == 0 || cols == 0 {
		addDotsPlain(y, alpha, a, x)
		return
	}
	_ = a.at(rows-1, cols-1)
	for i := 0; i < rows; i += 4 {
		fourDotsAVX2(&y[i], alpha, &a.data[i*a.rowStride], a.rowStride, &x[0], cols)
	}
	addDotsPlain(y[:rows], alpha, a.block(0, cols, rows, len(x)-cols), x[cols:])
	addDotsPlain(y[rows:], alpha, a.block(rows, 0, len(y)-rows, len(x)), x)
}

func addDotPairs(y, z []float64, a view, x, w []float64) {
	rows, cols := len(y)&^3, len(x)&^3
	if !hasAVX2 || rows == 0 || cols == 0 {
		addDotPairsPlain(y, z, a, x, w)
		return
	}
	_, _, _ = a.at(rows-1, cols-1), z[rows-1], w[cols-1]
	for i := 0; i < rows; i += 4 {
		fourDotPairsAVX2(&y[i], &z[i], &a.data[i*a.rowStride], a.rowStride, &x[0], &w[0], cols)
	}
	addDotPairsPlain(y[:rows], z[:rows], a.block(0, cols, rows, len(x)-cols), x[cols:], w[cols:])
	addDotPairsPlain(y[rows:], z[rows:], a.block(rows, 0, len(y)-rows, len(x)), x, w)
}

func addRows(y []float64, alpha float64, weights, a view) {
	cols := len(y) &^ 3
	if !hasAVX2 || a.rows == 0 || cols == 0 {
		addRowsPlain(y, alpha, weights, a)
		return
	}
	_, _ = a.at(a.rows-1, cols-1), weights.at(a.rows-1, 0)
	addRowsAVX2(&y[0], cols, alpha, &weights.data[0], weights.rowStride, &a.data[0], a.rowStride, a.rows)
	addRowsPlain(y[cols:], alpha, weights, a.block(0, cols, a.rows, len(y)-cols))
}
