package identify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/internal/spec/problem"
)

// shape is one term of f or of a column of G: an RBF kernel on some states, times powers of others.
type shape struct {
	input           int // none for f
	powers, kernels generator.Kernel
}

func (s shape) uses(state int) bool {
	return slices.ContainsFunc(slices.Concat(s.powers, s.kernels), func(f generator.Factor) bool {
		return f.State == state
	})
}

// term is a shape as features whose weights are independent a priori.
type term struct {
	shape
	centres  [][]float64
	whitener *mat.Dense // from the kernel at the centres to the features
	features *mat.Dense // a column for each window
}

func newTerm(ctx context.Context, s shape, candidates [][]float64, on windows) (*term, error) {
	t := &term{shape: s, centres: pickCentres(s.kernels, candidates)}
	count := len(t.centres)
	t.whitener = mat.NewDense(count, count, nil)
	for c := range count {
		t.whitener.Set(c, c, 1)
	}
	factor, err := linalg.NewCholesky(ctx, s.kernels.Matrix(t.centres, t.centres))
	if err != nil {
		return nil, err
	}
	if err := factor.Whiten(ctx, t.whitener); err != nil {
		return nil, err
	}
	if t, err = t.over(ctx, on); err != nil {
		return nil, err
	}
	// Scaled so, a term of variance a has a mean square of a.
	if size := mat.Norm(t.features, 2) / math.Sqrt(float64(len(on))); size > 1e-100 {
		t.whitener.Scale(1/size, t.whitener)
		t.features.Scale(1/size, t.features)
	}
	return t, nil
}

// over returns the term with the features of other windows.
func (t *term) over(ctx context.Context, on windows) (*term, error) {
	count, lifted := len(t.centres), t.kernels.LiftAll(t.centres)
	integrals, row := mat.NewDense(len(on), count, nil), make([]float64, count)
	var z []float64
	for k, w := range on {
		for _, at := range w.nodes {
			weight := at.weight
			if t.input != none {
				weight *= at.u[t.input]
			}
			for _, f := range t.powers {
				weight *= f.Between(at.x[f.State], reference(f))
			}
			z = t.kernels.Lift(z[:0], at.x)
			t.kernels.Row(row, z, lifted)
			floats.AddScaled(integrals.RawRowView(k), weight, row)
		}
	}
	other := *t
	other.features = mat.NewDense(count, len(on), nil)
	return &other, linalg.Mul(ctx, other.features, t.whitener, integrals.T())
}

// reference is where a power's centre lies. Any place but 0 spans the same function.
func reference(power generator.Factor) float64 { return max(power.Lengthscale, 10*power.Step) }

// addTo adds the term, with weights for its features, to a row of the generator.
func (t *term) addTo(row []generator.Function, spec *problem.Spec, weights []float64) {
	f, expansion := &row[1+t.input], generator.Expansion{
		Factors: slices.Concat(t.powers, t.kernels), Weights: make([]float64, len(weights)),
	}
	linalg.MulVec(expansion.Weights, t.whitener.T(), weights)
	switch {
	case len(expansion.Factors) == 0:
		f.Constant += expansion.Weights[0]
	case len(expansion.Factors) == 1 && len(t.powers) == 1 && t.powers[0].Power == 1 && t.powers[0].Step == 0:
		if f.Slopes == nil {
			f.Slopes = make([]float64, len(spec.States))
		}
		f.Slopes[t.powers[0].State] += expansion.Weights[0] * t.powers[0].Between(1, reference(t.powers[0]))
	default:
		for _, centre := range t.centres {
			centre = slices.Clone(centre)
			for _, power := range t.powers {
				centre[power.State] = reference(power)
			}
			expansion.Centres = append(expansion.Centres, centre)
		}
		f.Terms = append(f.Terms, expansion)
	}
}

// pickCentres is pivoted Cholesky: it takes the state that the centres so far explain worst.
func pickCentres(kernels generator.Kernel, candidates [][]float64) (centres [][]float64) {
	const tolerance = 1e-8
	lifted, left := kernels.LiftAll(candidates), slices.Repeat([]float64{1}, len(candidates))
	var factor [][]float64
	for len(centres) < min(100, 1+30*len(kernels)) {
		pivot := floats.MaxIdx(left)
		if left[pivot] < tolerance {
			break
		}
		column := make([]float64, len(left))
		kernels.Row(column, lifted[pivot], lifted)
		for _, earlier := range factor {
			floats.AddScaled(column, -earlier[pivot], earlier)
		}
		floats.Scale(1/math.Sqrt(left[pivot]), column)
		for k, value := range column {
			left[k] -= value * value
		}
		factor, centres = append(factor, column), append(centres, candidates[pivot])
	}
	return centres
}

func squaredDistance(a, b []float64) (sum float64) {
	for i, value := range a {
		sum += (value - b[i]) * (value - b[i])
	}
	return sum
}

func rbf(spec *problem.Spec, state int, halfWidths float64) generator.Factor {
	s := &spec.States[state]
	return generator.Factor{State: state, Lengthscale: halfWidths * space.HalfWidth(s), Periodic: s.Periodic}
}
