package lsq

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/linalg"
)

// Ridge minimises ‖designᵀw − y‖² + ‖w‖². It returns the factor of I + design·designᵀ too, which is the precision of w
// under a standard normal prior and noise.
func Ridge(ctx context.Context, design *mat.Dense, y []float64) (factor *linalg.Cholesky, w []float64, err error) {
	m, err := Linear(ctx, design.T(), y)
	if err != nil {
		return nil, nil, err
	}
	w = m.Gradient
	for i := range w {
		m.Row(i)[i] = m.Row(i)[i]*(1+LeastDamping) + 1
	}
	if factor, err = linalg.NewCholesky(ctx, mat.NewDense(len(w), len(w), m.Hessian)); err != nil {
		return nil, nil, err
	}
	factor.SolveVec(w)
	return factor, w, nil
}
