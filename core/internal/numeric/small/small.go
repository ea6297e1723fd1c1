// Package small is algebra on row-major matrices of a few rows, for the
// control loop, where gonum's checks and allocations would cost more than the arithmetic.
package small

import "math"

// Mul sets dst = a·b, where b has the given number of columns.
func Mul(dst, a, b []float64, columns int) {
	inner := len(b) / columns
	for i := 0; len(dst) > 0; i, dst = i+inner, dst[columns:] {
		row := a[i : i+inner]
		for j := range dst[:columns] {
			sum, at := 0.0, j
			for _, value := range row {
				sum += value * b[at]
				at += columns
			}
			dst[j] = sum
		}
	}
}

// AddMulT adds aᵀ·b to dst, where b has the given number of columns.
func AddMulT(dst, a, b []float64, columns int) {
	rows := len(dst) / columns
	for ; len(b) > 0; a, b = a[rows:], b[columns:] {
		source := b[:columns]
		for i, value := range a[:rows] {
			row := dst[i*columns:][:len(source)]
			for j, s := range source {
				row[j] += value * s
			}
		}
	}
}

// Dot returns aᵀb.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

// AddScaled adds alpha·x to dst.
func AddScaled(dst []float64, alpha float64, x []float64) {
	for i, value := range x[:len(dst)] {
		dst[i] += alpha * value
	}
}

// Finite reports whether no value is NaN or infinite.
func Finite[T float32 | float64](values []T) bool {
	for _, value := range values {
		if value-value != 0 {
			return false
		}
	}
	return true
}

// Convexify makes the symmetric n×n matrix h positive semidefinite, and leaves
// alone one that is. It is Cholesky's elimination, with each entry cut down to
// what such a matrix could hold. scratch has h's size.
func Convexify(h, scratch []float64, n int) {
	if !Finite(h) {
		clear(h)
	}
	copy(scratch, h)
	clear(h)
	for k := range n {
		row := scratch[k*n+k : (k+1)*n] // from the diagonal on
		pivot := row[0]
		if pivot <= 0 {
			continue
		}
		h[k*n+k] += pivot
		for i := 1; i < len(row); i++ {
			if most := pivot * scratch[(k+i)*(n+1)]; row[i] != 0 && row[i]*row[i] > most {
				row[i] = math.Copysign(math.Sqrt(max(0, most)), row[i])
			}
		}
		for i := 1; i < len(row); i++ {
			if row[i] == 0 {
				continue
			}
			h[k*n+k+i] += row[i]
			h[(k+i)*n+k] = h[k*n+k+i]
			ratio, diagonal := row[i]/pivot, (k+i)*(n+1)
			for j, value := range row[i:] {
				h[diagonal+j] += ratio * value
				h[diagonal+j*n] = h[diagonal+j]
				scratch[diagonal+j] -= ratio * value
			}
		}
	}
}

// Solve replaces b, which has the given number of columns, by a⁻¹b. It
// overwrites a, which is positive definite, and so needs no pivoting.
func Solve(a, b []float64, columns int) {
	n := len(b) / columns
	for k := range n {
		for i := range n {
			if ratio := a[i*n+k] / a[k*n+k]; i != k {
				for j := k; j < n; j++ {
					a[i*n+j] -= ratio * a[k*n+j]
				}
				for j := range columns {
					b[i*columns+j] -= ratio * b[k*columns+j]
				}
			}
		}
	}
	for k := range n {
		inverse := 1 / a[k*n+k]
		for j := range columns {
			b[k*columns+j] *= inverse
		}
	}
}
