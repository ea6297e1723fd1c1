//go:build !amd64 || noasm

package spline

func blend(dst, source []float64, rows []int, w *[4]float64) { blendPlain(dst, source, rows, w) }
