package ilqr

// lanes is the number of float64 in a vector register. Matrices are padded with zeros to a multiple of it.
const lanes = 4

// square multiplies matrices whose rows all have one width, so that the kernel needs no edge cases.
type square struct{ width int }

func newSquare(columns int) square { return square{(columns + lanes - 1) / lanes * lanes} }

// matrix has spare rows, since the kernel reads and writes whole blocks.
func (s square) matrix() []float64 { return zeros((s.width + lanes) * s.width) }

// mulAdd sets the first rows of dst to scale·c + a·b, where a has inner columns. It also overwrites the
// rest of their last block of lanes rows. dst may be c, but neither a nor b.
func (s square) mulAdd(dst []float64, scale float64, c, a, b []float64, rows, inner int) {
	product(dst, c, a, b, scale, rows, inner, s.width, s.width, 1)
}

// mulAddT is mulAdd with aᵀ in place of a.
func (s square) mulAddT(dst []float64, scale float64, c, a, b []float64, rows, inner int) {
	product(dst, c, a, b, scale, rows, inner, s.width, 1, s.width)
}

// productPlain reads a's entry (i, k) at i·down + k·across.
func productPlain(dst, c, a, b []float64, scale float64, rows, inner, width, down, across int) {
	for i := range (rows + lanes - 1) / lanes * lanes {
		for j := 0; j < width; j += lanes {
			from := c[i*width+j:][:lanes]
			s0, s1, s2, s3 := scale*from[0], scale*from[1], scale*from[2], scale*from[3]
			for k := range inner {
				value, row := a[i*down+k*across], b[k*width+j:][:lanes]
				s0, s1, s2, s3 = s0+value*row[0], s1+value*row[1], s2+value*row[2], s3+value*row[3]
			}
			to := dst[i*width+j:][:lanes]
			to[0], to[1], to[2], to[3] = s0, s1, s2, s3
		}
	}
}
