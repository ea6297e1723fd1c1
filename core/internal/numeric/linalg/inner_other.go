//go:build !amd64 || noasm

package linalg

func tile(c []float64, stride int, alpha float64, a, b []float64) { tilePlain(c, stride, alpha, a, b) }

func addDots(y []float64, alpha float64, a view, x []float64) { addDotsPlain(y, alpha, a, x) }

func addRows(y []float64, alpha float64, weights, a view) { addRowsPlain(y, alpha, weights, a) }

func addDotPairs(y, z []float64, a view, x, w []float64) { addDotPairsPlain(y, z, a, x, w) }
