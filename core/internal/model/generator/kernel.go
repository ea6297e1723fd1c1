package generator

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// lifted holds, for each point, two coordinates for each factor.
type lifted [][]float64

func liftAll(factors []Factor, points [][]float64) lifted {
	width := 2 * len(factors)
	flat, all := make([]float64, width*len(points)), make(lifted, len(points))
	for i, x := range points {
		all[i] = flat[i*width : (i+1)*width]
		for k, factor := range factors {
			all[i][2*k], all[i][2*k+1] = factor.lift(x[factor.State])
		}
	}
	return all
}

func product(factors []Factor, p, q []float64) float64 {
	scale, decay := 1.0, 0.0
	for k := range factors {
		if power := factors[k].Power; power > 0 {
			scale *= math.Pow(p[2*k]*q[2*k], float64(power))
			continue
		}
		da, db := p[2*k]-q[2*k], p[2*k+1]-q[2*k+1]
		s, d, _ := factors[k].profile(da*da + db*db)
		scale, decay = scale*s, decay+d
	}
	if decay > 100 {
		return 0 // Subnormal numbers would slow every product that follows.
	}
	return scale * math.Exp(-decay)
}

// kernelMatrix returns the product kernel between two sets of states.
func kernelMatrix(factors []Factor, rows, columns [][]float64) *mat.Dense {
	k, right := mat.NewDense(len(rows), len(columns), nil), liftAll(factors, columns)
	for i, p := range liftAll(factors, rows) {
		row := k.RawRowView(i)
		for j, q := range right {
			row[j] = product(factors, p, q)
		}
	}
	return k
}
