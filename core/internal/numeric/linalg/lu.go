package linalg

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// ErrSingular means that a matrix has no inverse, or is not finite.
var ErrSingular = errors.New("the matrix is singular")

// LU is the factorisation PA = LU of a square matrix, with partial pivoting.
// Its methods may be called from several threads.
type LU struct {
	factors view
	pivots  []int // row i was exchanged with row pivots[i], in turn
}

// NewLU factorises a in place, in 2n³/3 operations, and keeps it as its storage.
func NewLU(ctx context.Context, a *mat.Dense) (*LU, error) {
	lu := &LU{factors: viewOf(a)}
	mustMatch(lu.factors.rows == lu.factors.cols)
	lu.pivots = make([]int, lu.factors.rows)
	if err := lu.eliminate(ctx, 0, lu.factors.cols); err != nil {
		return nil, err
	}
	return lu, nil
}

// eliminate factorises width columns from left on, by halves:
// the left half, then U₁₂ = L₁₁⁻¹A₁₂, and then the Schur complement A₂₂ − L₂₁U₁₂.
func (lu *LU) eliminate(ctx context.Context, left, width int) error {
	if width <= tileRows {
		return lu.eliminateByColumns(left, width)
	}
	n := tileRows
	if width > tileCols {
		n = half(width)
	}
	if err := lu.eliminate(ctx, left, n); err != nil {
		return err
	}
	a, middle := lu.factors, left+n
	coupling := a.block(left, middle, n, width-n)
	if err := lu.lower().corner(left, n).solve(ctx, coupling); err != nil {
		return err
	}
	below := a.rows - middle
	update := product{
		c: a.block(middle, middle, below, width-n), alpha: -1, a: a.block(middle, left, below, n), b: coupling,
	}
	if err := update.add(ctx); err != nil {
		return err
	}
	return lu.eliminate(ctx, middle, width-n)
}

func (lu *LU) eliminateByColumns(left, width int) error {
	a := lu.factors
	for j := left; j < left+width; j++ {
		pivot, largest := j, math.Abs(a.at(j, j))
		for i := j + 1; i < a.rows; i++ {
			if size := math.Abs(a.at(i, j)); size > largest {
				pivot, largest = i, size
			}
		}
		if !(largest > 0) || math.IsInf(largest, 1) {
			return ErrSingular
		}
		lu.pivots[j] = pivot
		exchange(a.row(j), a.row(pivot))
		top := a.row(j)[j : left+width]
		for i := j + 1; i < a.rows; i++ {
			row := a.row(i)[j:][:len(top)]
			row[0] /= top[0]
			for k := 1; k < len(row); k++ {
				row[k] -= row[0] * top[k]
			}
		}
	}
	return nil
}

// Solve replaces right by A⁻¹·right.
func (lu *LU) Solve(ctx context.Context, right *mat.Dense) error {
	b := viewOf(right)
	mustMatch(b.rows == lu.factors.rows)
	for i, pivot := range lu.pivots {
		exchange(b.row(i), b.row(pivot))
	}
	if err := lu.lower().solve(ctx, b); err != nil {
		return err
	}
	return triangle{view: lu.factors}.solve(ctx, b)
}

func (lu *LU) lower() triangle { return triangle{view: lu.factors, lower: true, unit: true} }

func exchange(a, b []float64) {
	for i := range a {
		a[i], b[i] = b[i], a[i]
	}
}
