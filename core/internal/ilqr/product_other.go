//go:build !amd64 || noasm

package ilqr

func product(dst, c, a, b []float64, scale float64, rows, inner, width, down, across int) {
	productPlain(dst, c, a, b, scale, rows, inner, width, down, across)
}
