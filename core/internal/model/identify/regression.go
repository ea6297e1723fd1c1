package identify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/core/internal/numeric/lsq"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/problem"
)

// regression is Bayesian linear regression of a target on terms. It is a value: changing a copy leaves the original.
type regression struct {
	on        windows
	target    target
	terms     []*term
	variances []float64 // of each term's weights, a priori

	y     []float64 // the blend of the target's two measurements
	size  float64
	noise float64
	roots []float64 // √(Cauchy weight) / noise, of each window

	// The solution, for features scaled by √variance and by roots:
	design    *mat.Dense
	factor    *linalg.Cholesky // of I + design·designᵀ
	weights   []float64
	residuals []float64 // scaled by roots
	evidence  float64   // log marginal likelihood, but for a constant
}

func newRegression(on windows, t target) regression {
	r := regression{on: on, target: t, y: floats.AddTo(make([]float64, len(on)), t.first, t.second)}
	floats.Scale(0.5, r.y)
	r.size = max(sizeAt(0.9, r.y)/1.645, floats.Norm(r.y, 2)/math.Sqrt(float64(len(on)))/100, 1e-50)
	r.reweigh(r.y)
	return r
}

func (r regression) with(t *term, variance float64) regression {
	r.terms, r.variances = append(slices.Clip(r.terms), t), append(slices.Clip(r.variances), variance)
	return r
}

func (r regression) without(k int) regression {
	r.terms, r.variances = slices.Delete(slices.Clone(r.terms), k, k+1),
		slices.Delete(slices.Clone(r.variances), k, k+1)
	return r
}

// scaled writes a term's features, times a factor and each window's root, to the first rows of dst.
func (r *regression) scaled(dst *mat.Dense, first int, t *term, factor float64) {
	for c := range t.centres {
		floats.Scale(factor, floats.MulTo(dst.RawRowView(first+c), t.features.RawRowView(c), r.roots))
	}
}

// offsets returns where each term's features start, and last their number.
func (r *regression) offsets() []int {
	offsets := []int{0}
	for k, t := range r.terms {
		offsets = append(offsets, offsets[k]+len(t.centres))
	}
	return offsets
}

func (r *regression) solve(ctx context.Context) (err error) {
	offsets := r.offsets()
	r.design = mat.NewDense(offsets[len(r.terms)], len(r.y), nil)
	for k, t := range r.terms {
		r.scaled(r.design, offsets[k], t, math.Sqrt(r.variances[k]))
	}
	y := floats.MulTo(make([]float64, len(r.y)), r.y, r.roots)
	if r.factor, r.weights, err = lsq.Ridge(ctx, r.design, y); err != nil {
		return err
	}
	r.residuals = make([]float64, len(y))
	linalg.MulVec(r.residuals, r.design.T(), r.weights)
	floats.SubTo(r.residuals, y, r.residuals)
	r.evidence = -(floats.Dot(r.residuals, r.residuals) + floats.Dot(r.weights, r.weights) + r.factor.LogDet()) / 2
	return nil
}

// reestimate solves, and between solves updates the variances, the blend and the Cauchy weights.
func (r *regression) reestimate(ctx context.Context, rounds int) error {
	for range rounds {
		if err := r.solve(ctx); err != nil {
			return err
		}
		if err := r.updateVariances(ctx); err != nil {
			return err
		}
		r.reweigh(r.blend())
	}
	return r.solve(ctx)
}

// updateVariances is MacKay's rule: a term's squared weights, over the number that the data determine.
func (r *regression) updateVariances(ctx context.Context) error {
	inverse, offsets := mat.NewDense(len(r.weights), len(r.weights), nil), r.offsets()
	if err := r.factor.Inverse(ctx, inverse); err != nil {
		return err
	}
	r.variances = slices.Clone(r.variances)
	for k := range r.terms {
		squares, determined := 0.0, 1e-9
		for c := offsets[k]; c < offsets[k+1]; c++ {
			squares, determined = squares+r.weights[c]*r.weights[c], determined+max(0, 1-inverse.At(c, c))
		}
		r.variances[k] = max(1e-3*r.noise*r.noise, min(r.variances[k]*squares/determined, mostVariance*r.size*r.size))
	}
	return nil
}

// blend mixes the target's two measurements so that least is left unexplained, and returns what is left.
func (r *regression) blend() []float64 {
	predicted := floats.DivTo(make([]float64, len(r.y)), r.residuals, r.roots)
	floats.SubTo(predicted, r.y, predicted)
	gap := floats.SubTo(make([]float64, len(r.y)), r.target.second, r.target.first)
	along, squares := 0.0, 1e-300
	for k, root := range r.roots {
		along, squares = along+root*root*gap[k]*(predicted[k]-r.target.first[k]), squares+root*root*gap[k]*gap[k]
	}
	r.y = floats.AddScaledTo(gap, r.target.first, max(0, min(1, along/squares)), gap)
	return floats.SubTo(predicted, r.y, predicted)
}

func (r *regression) reweigh(misses []float64) {
	r.noise, r.roots = max(sizeAt(oneSigma, misses), leastNoise*r.size), make([]float64, len(misses))
	for k, miss := range misses {
		r.roots[k] = 1 / math.Hypot(r.noise, miss/cauchyWidth)
	}
}

// gain returns how much a further term would add to the evidence, at its best variance.
// With S = ΨC⁻¹Ψᵀ and q = ΨC⁻¹y in S's eigenvectors, that is ½ Σ a·q²/(1 + a·s) − log(1 + a·s).
func (r *regression) gain(ctx context.Context, t *term) (gain, variance float64) {
	count := len(t.centres)
	features, shared, s := mat.NewDense(count, len(r.y), nil), mat.NewDense(len(r.weights), count, nil),
		mat.NewDense(count, count, nil)
	r.scaled(features, 0, t, 1)
	var eigen mat.EigenSym
	if linalg.Mul(ctx, shared, r.design, features.T()) != nil || r.factor.Whiten(ctx, shared) != nil ||
		linalg.Gram(ctx, s, features.T()) != nil || linalg.AddMul(ctx, s, -1, shared.T(), shared) != nil ||
		!eigen.Factorize(mat.NewSymDense(count, s.RawMatrix().Data), true) {
		return 0, 0
	}
	projected, q := make([]float64, count), make([]float64, count)
	linalg.MulVec(projected, features, r.residuals)
	linalg.MulVec(q, eigen.RawQ().T(), projected)
	for a := mostVariance * r.size * r.size; a > 1e-3*r.noise*r.noise; a /= 2 {
		sum := 0.0
		for c, value := range eigen.RawValues() {
			value = a * max(value, 0)
			sum += a*q[c]*q[c]/(1+value) - math.Log1p(value)
		}
		if sum/2 > gain {
			gain, variance = sum/2, a
		}
	}
	return gain, variance
}

// crossValidate returns each window's miss when its block is left out of the fit.
func (r *regression) crossValidate(ctx context.Context) ([]float64, error) {
	misses, predicted := make([]float64, len(r.y)), make([]float64, len(r.y))
	for fold := range folds {
		keep := make([]float64, len(r.y))
		for k, w := range r.on {
			if w.block%folds != fold {
				keep[k] = 1
			}
		}
		design := mat.DenseCopyOf(r.design)
		for c := range r.weights {
			floats.Mul(design.RawRowView(c), keep)
		}
		_, weights, err := lsq.Ridge(ctx, design, floats.MulTo(predicted, r.y, r.roots))
		if err != nil {
			return nil, err
		}
		linalg.MulVec(predicted, r.design.T(), weights)
		for k := range misses {
			if keep[k] == 0 {
				misses[k] = r.y[k] - predicted[k]/r.roots[k]
			}
		}
	}
	return misses, nil
}

// refit returns the same terms, fitted to other windows.
func (r *regression) refit(ctx context.Context, on windows, t target) (*regression, error) {
	other := newRegression(on, t)
	other.variances, other.terms = r.variances, make([]*term, len(r.terms))
	// Only cancelling makes over fail, and Each reports that.
	if err := parallel.Each(ctx, len(r.terms), func(k int) {
		other.terms[k], _ = r.terms[k].over(ctx, on)
	}); err != nil {
		return nil, err
	}
	return &other, other.reestimate(ctx, 8)
}

// dependsOn reports whether the fit is clearly worse without an input.
func (r *regression) dependsOn(ctx context.Context, input int) bool {
	rest := *r
	for k, t := range slices.Backward(r.terms) {
		if t.input == input {
			rest = rest.without(k)
		}
	}
	return rest.solve(ctx) == nil && r.evidence-rest.evidence > r.penalty(shape{})
}

// functions returns a row of the generator.
func (r *regression) functions(spec *problem.Spec) []generator.Function {
	row, offsets := make([]generator.Function, 1+len(spec.Inputs)), r.offsets()
	for k, t := range r.terms {
		weights := slices.Clone(r.weights[offsets[k]:offsets[k+1]])
		floats.Scale(math.Sqrt(r.variances[k]), weights)
		t.addTo(row, spec, weights)
	}
	return row
}
