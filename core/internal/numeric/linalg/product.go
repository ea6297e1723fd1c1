package linalg

import (
	"context"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/internal/base/parallel"
)

// Mul sets dst = a·b. Either factor may be a transpose, at no cost. dst must
// have the product's shape, and share no storage with a or b.
func Mul(ctx context.Context, dst *mat.Dense, a, b mat.Matrix) error {
	dst.Zero()
	return AddMul(ctx, dst, 1, a, b)
}

// AddMul adds alpha·a·b to dst, on the terms of Mul.
func AddMul(ctx context.Context, dst *mat.Dense, alpha float64, a, b mat.Matrix) error {
	return product{c: viewOf(dst), alpha: alpha, a: viewOf(a), b: viewOf(b)}.add(ctx)
}

// Gram sets dst = aᵀ·a, in half the time of Mul.
func Gram(ctx context.Context, dst *mat.Dense, a mat.Matrix) error {
	c, factor := viewOf(dst), viewOf(a)
	c.zero()
	if err := (product{c: c, alpha: 1, a: factor.transposed(), b: factor, upper: true}).add(ctx); err != nil {
		return err
	}
	c.mirrorUpper()
	return nil
}

// product is the update c += alpha·a·b.
type product struct {
	c, a, b view
	alpha   float64
	upper   bool // only c's upper triangle matters; the rest is left undefined
}

// panels is a thread's working storage, in the order in which a tile reads it.
type panels struct {
	b    [depth * blockCols]float64
	a    [depth * tileRows]float64
	edge [tileRows * tileCols]float64
}

var sparePanels = sync.Pool{New: func() any { return new(panels) }}

func (p product) add(ctx context.Context) error {
	mustMatch(p.a.rows == p.c.rows && p.b.cols == p.c.cols && p.a.cols == p.b.rows)
	across := ceilDiv(p.c.cols, blockCols)
	return parallel.Each(ctx, across*ceilDiv(p.c.rows, blockRows), func(block int) {
		p.addBlock(ctx, block/across*blockRows, block%across*blockCols)
	})
}

// addBlock updates the block of c whose corner is (top, left).
func (p product) addBlock(ctx context.Context, top, left int) {
	bottom, right := min(top+blockRows, p.c.rows), min(left+blockCols, p.c.cols)
	if p.upper {
		bottom = min(bottom, right)
	}
	if top >= bottom {
		return
	}
	work := sparePanels.Get().(*panels)
	defer sparePanels.Put(work)
	for k := 0; k < p.a.cols && ctx.Err() == nil; k += depth {
		terms := min(depth, p.a.cols-k)
		for j := left; j < right; j += tileCols {
			pack(work.b[(j-left)*terms:], tileCols, p.b.block(k, j, terms, min(tileCols, right-j)))
		}
		for i := top; i < bottom; i += tileRows {
			rows := min(tileRows, bottom-i)
			pack(work.a[:], tileRows, p.a.block(i, k, rows, terms).transposed())
			for j := left; j < right; j += tileCols {
				if p.upper && j+tileCols <= i {
					continue
				}
				c := p.c.block(i, j, rows, min(tileCols, right-j))
				work.addTile(c, p.alpha, work.b[(j-left)*terms:][:terms*tileCols], terms)
			}
		}
	}
}

// addTile passes a ragged tile through a full one.
func (w *panels) addTile(c view, alpha float64, b []float64, terms int) {
	a := w.a[:terms*tileRows]
	if c.rows == tileRows && c.cols == tileCols {
		tile(c.data, c.rowStride, alpha, a, b)
		return
	}
	for i := range c.rows {
		copy(w.edge[i*tileCols:], c.row(i))
	}
	tile(w.edge[:], tileCols, alpha, a, b)
	for i := range c.rows {
		copy(c.row(i), w.edge[i*tileCols:])
	}
	clear(w.edge[:])
}

// pack lays src out row after row, each padded with zeros to width.
func pack(dst []float64, width int, src view) {
	dst = dst[:width*src.rows]
	if src.cols < width {
		clear(dst)
	}
	if src.colStride == 1 {
		for i := range src.rows {
			copy(dst[i*width:], src.row(i))
		}
		return
	}
	columns := src.transposed()
	j := 0
	for ; j+4 <= src.cols; j += 4 {
		c0 := columns.row(j)
		c1, c2, c3 := columns.row(j + 1)[:len(c0)], columns.row(j + 2)[:len(c0)], columns.row(j + 3)[:len(c0)]
		for i := range c0 {
			out := (*[4]float64)(dst[i*width+j:])
			out[0], out[1], out[2], out[3] = c0[i], c1[i], c2[i], c3[i]
		}
	}
	for ; j < src.cols; j++ {
		for i, value := range columns.row(j) {
			dst[i*width+j] = value
		}
	}
}
