package ilqr

import "github.com/khjb/khjb/core/internal/numeric/small"

// square multiplies matrices whose rows all have one width, so that the kernel needs no edge cases.
type square struct{ width int }

func newSquare(columns int) square { return square{small.Padded(columns)} }

// matrix has spare rows, since the kernel reads and writes whole blocks.
func (s square) matrix() []float64 { return zeros((s.width + small.Lanes) * s.width) }

// mulAdd sets the first rows of dst to scale·c + a·b, where a has inner columns. It also overwrites the
// rest of their last block of rows. dst may be c, but neither a nor b.
func (s square) mulAdd(dst []float64, scale float64, c, a, b []float64, rows, inner int) {
	small.Product(dst, c, a, b, scale, rows, inner, s.width, s.width, 1)
}

// mulAddT is mulAdd with aᵀ in place of a.
func (s square) mulAddT(dst []float64, scale float64, c, a, b []float64, rows, inner int) {
	small.Product(dst, c, a, b, scale, rows, inner, s.width, 1, s.width)
}

// scale is mulAdd with no product.
func (s square) scale(dst []float64, scale float64, c []float64, rows int) {
	s.mulAdd(dst, scale, c, c, c, rows, 0)
}
