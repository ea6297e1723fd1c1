package linalg

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/internal/base/parallel"
)

// ErrIndefinite means that a matrix is not positive definite to working precision, or is not finite.
var ErrIndefinite = errors.New("the matrix is not positive definite")

// Cholesky is the factorisation A = UᵀU of a symmetric positive definite matrix.
// Its methods may be called from several threads.
type Cholesky struct{ u triangle }

// NewCholesky factorises a in place, in n³/3 operations, and keeps it as its
// storage. Only the upper triangle of a counts.
func NewCholesky(ctx context.Context, a *mat.Dense) (*Cholesky, error) {
	u := triangle{view: viewOf(a)}
	mustMatch(u.rows == u.cols)
	if err := factorCholesky(ctx, u); err != nil {
		return nil, err
	}
	return &Cholesky{u}, nil
}

// factorCholesky recurses on halves: U₁₁ᵀU₁₁ = A₁₁, U₁₂ = U₁₁⁻ᵀA₁₂, and U₂₂ᵀU₂₂ = A₂₂ − U₁₂ᵀU₁₂.
func factorCholesky(ctx context.Context, a triangle) error {
	if a.rows <= 2*tileCols {
		return factorCholeskyByRows(a.view)
	}
	n := half(a.rows)
	head, coupling, tail := a.corner(0, n), a.block(0, n, n, a.rows-n), a.corner(n, a.rows-n)
	if err := factorCholesky(ctx, head); err != nil {
		return err
	}
	if err := head.transposed().solve(ctx, coupling); err != nil {
		return err
	}
	schur := product{c: tail.view, alpha: -1, a: coupling.transposed(), b: coupling, upper: true}
	if err := schur.add(ctx); err != nil {
		return err
	}
	return factorCholesky(ctx, tail)
}

func factorCholeskyByRows(a view) error {
	for i := range a.rows {
		row := a.row(i)[i:]
		addRows(row, -1, a.block(0, i, i, 1), a.block(0, i, i, len(row)))
		if !(row[0] > 0) || math.IsInf(row[0], 1) {
			return ErrIndefinite
		}
		floats.Scale(1/math.Sqrt(row[0]), row)
	}
	return nil
}

// LogDet returns log det A.
func (c *Cholesky) LogDet() float64 {
	var sum float64
	for i := range c.u.rows {
		sum += math.Log(c.u.at(i, i))
	}
	return 2 * sum
}

// Solve replaces b by A⁻¹b.
func (c *Cholesky) Solve(ctx context.Context, b *mat.Dense) error {
	if err := c.Whiten(ctx, b); err != nil {
		return err
	}
	return c.u.solve(ctx, viewOf(b))
}

// Whiten replaces b by U⁻ᵀb, whose Gram matrix is bᵀA⁻¹b.
func (c *Cholesky) Whiten(ctx context.Context, b *mat.Dense) error {
	return c.u.transposed().solve(ctx, viewOf(b))
}

// SolveVec replaces x by A⁻¹x.
func (c *Cholesky) SolveVec(x []float64) {
	mustMatch(len(x) == c.u.rows)
	c.u.transposed().solveBand(context.Background(), column(x))
	c.u.solveBand(context.Background(), column(x))
}

// Inverse sets dst, which is n×n, to A⁻¹. It takes 2n³/3 operations.
func (c *Cholesky) Inverse(ctx context.Context, dst *mat.Dense) error {
	const band = inverseBand
	n, out := c.u.rows, viewOf(dst)
	mustMatch(out.rows == n && out.cols == n)

	// root = U⁻ᵀ is lower triangular, so each band of it is zero above the diagonal.
	root := viewOf(mat.NewDense(n, n, nil))
	for i := range n {
		root.row(i)[i] = 1
	}
	err := parallel.Each(ctx, ceilDiv(n, band), func(i int) {
		left := i * band
		c.u.transposed().corner(left, n-left).solveBand(ctx, root.block(left, left, n-left, min(band, n-left)))
	})
	out.zero()
	for top := 0; top < n && err == nil; top += band {
		bottom := min(top+band, n)
		rows := root.block(top, 0, bottom-top, bottom)
		err = product{c: out.block(0, 0, bottom, bottom), alpha: 1, a: rows.transposed(), b: rows, upper: true}.add(ctx)
	}
	if err == nil {
		out.mirrorUpper()
	}
	return err
}
