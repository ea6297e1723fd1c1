package small

// Lanes is the number of float64 in a vector register.
const Lanes = 4

// Padded returns the width of a row that Product can take: columns, rounded up to whole registers.
func Padded(columns int) int { return (columns + Lanes - 1) / Lanes * Lanes }

// productPlain is Product without vector code.
func productPlain(dst, c, a, b []float64, scale float64, rows, inner, width, down, across int) {
	for i := range (rows + Lanes - 1) / Lanes * Lanes {
		for j := 0; j < width; j += Lanes {
			from := c[i*width+j:][:Lanes]
			s0, s1, s2, s3 := scale*from[0], scale*from[1], scale*from[2], scale*from[3]
			for k := range inner {
				value, row := a[i*down+k*across], b[k*width+j:][:Lanes]
				s0, s1, s2, s3 = s0+value*row[0], s1+value*row[1], s2+value*row[2], s3+value*row[3]
			}
			to := dst[i*width+j:][:Lanes]
			to[0], to[1], to[2], to[3] = s0, s1, s2, s3
		}
	}
}
