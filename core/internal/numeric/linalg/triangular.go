package linalg

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/internal/base/parallel"
)

// triangle is the lower or upper half of a square view.
type triangle struct {
	view
	lower bool
	unit  bool // the diagonal is 1, whatever is stored there
}

func (t triangle) transposed() triangle { return triangle{t.view.transposed(), !t.lower, t.unit} }

// corner returns the n×n triangle that starts at (i, i).
func (t triangle) corner(i, n int) triangle { return triangle{t.block(i, i, n, n), t.lower, t.unit} }

// solve replaces b by t⁻¹b. Each thread takes a band of b's columns.
func (t triangle) solve(ctx context.Context, b view) error {
	mustMatch(t.rows == b.rows)
	return parallel.Each(ctx, ceilDiv(b.cols, blockCols), func(band int) {
		left := band * blockCols
		t.solveBand(ctx, b.block(0, left, b.rows, min(blockCols, b.cols-left)))
	})
}

// solveBand halves t until it is small, which turns nearly all the work into products.
func (t triangle) solveBand(ctx context.Context, b view) {
	if t.rows <= tileCols {
		t.substitute(b)
		return
	}
	first, firstRows, second, secondRows := t.halves()
	solved, rest := b.block(first, 0, firstRows, b.cols), b.block(second, 0, secondRows, b.cols)
	t.corner(first, firstRows).solveBand(ctx, solved)
	coupling := t.block(second, first, secondRows, firstRows)
	if b.cols == 1 && b.rowStride == 1 {
		addMulVec(rest.data[:secondRows], -1, coupling, solved.data[:firstRows])
	} else if (product{c: rest, alpha: -1, a: coupling, b: solved}).add(ctx) != nil {
		return
	}
	t.corner(second, secondRows).solveBand(ctx, rest)
}

// halves splits the unknowns into those that can be solved for first, and the rest.
func (t triangle) halves() (first, firstRows, second, secondRows int) {
	n := half(t.rows)
	if t.lower {
		return 0, n, n, t.rows - n
	}
	return n, t.rows - n, 0, n
}

// substitute solves for one row after another.
func (t triangle) substitute(b view) {
	for known := range t.rows {
		i, from := known, 0
		if !t.lower {
			i, from = t.rows-1-known, t.rows-known
		}
		addRows(b.row(i), -1, t.block(i, from, 1, known).transposed(), b.block(from, 0, known, b.cols))
		if !t.unit {
			floats.Scale(1/t.at(i, i), b.row(i))
		}
	}
}
