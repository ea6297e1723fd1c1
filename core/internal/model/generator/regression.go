package generator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/internal/spec/problem"
)

// regression is kernel ridge regression of y = Σⱼ mixⱼ·Fⱼ(x), for functions Fⱼ
// that share a kernel and each have an affine part. With mix = (1) that is one
// function; with mix = (1, u) it is a row of f and G, under k(x, x′)(1 + uᵀu′).
type regression struct {
	states []problem.State
	x, mix [][]float64
	y      []float64
}

// design is what a regression is free to choose.
type design struct {
	factors Kernel
	slopes  []int // the states of the affine part
	ridge   float64
}

func (d design) clone() design {
	return design{slices.Clone(d.factors), slices.Clone(d.slopes), d.ridge}
}

// solution is a regression solved under a design.
type solution struct {
	design
	affine, weights  []float64
	misfit           float64 // rᵀK⁻¹r, where r is what the affine part leaves
	negLogLikelihood float64 // −log likelihood, at the best amplitude; +Inf on failure

	points [][]float64 // lifted
	gram   *mat.Dense
	factor *linalg.Cholesky
}

func (r regression) rows(from, to int) regression {
	return regression{r.states, r.x[from:to], r.mix[from:to], r.y[from:to]}
}

func (r regression) head(count int) regression { return r.rows(0, min(count, len(r.y))) }

// basis returns the affine features of each row, on centred and scaled states.
func (r regression) basis(slopes []int) *mat.Dense {
	width := 1 + len(slopes)
	h := mat.NewDense(len(r.y), width*len(r.mix[0]), nil)
	for i, x := range r.x {
		for j, mix := range r.mix[i] {
			row := h.RawRowView(i)[j*width:]
			row[0] = mix
			for k, s := range slopes {
				state := &r.states[s]
				row[1+k] = mix * ((x[s]-state.Range.Low)/space.HalfWidth(state) - 1)
			}
		}
	}
	return h
}

func (r regression) solve(ctx context.Context, d design) solution {
	n := len(r.y)
	s := solution{
		design: d, negLogLikelihood: math.Inf(1), points: d.factors.LiftAll(r.x), gram: mat.NewDense(n, n, nil),
	}
	h := r.basis(d.slopes)
	var white mat.Dense
	white.Augment(h, mat.NewVecDense(n, r.y))
	logDet := 0.0
	if len(d.factors) > 0 {
		for i, p := range s.points {
			row := s.gram.RawRowView(i)
			for j := i; j < n; j++ {
				row[j] = d.factors.between(p, s.points[j]) * floats.Dot(r.mix[i], r.mix[j])
			}
			row[i] += d.ridge
		}
		var err error
		s.factor, err = linalg.NewCholesky(ctx, mat.DenseCopyOf(s.gram))
		if err != nil || s.factor.Whiten(ctx, &white) != nil {
			return s
		}
		logDet = s.factor.LogDet()
	}
	_, features := h.Dims()
	var affine, left mat.VecDense
	if n <= features || affine.SolveVec(white.Slice(0, n, 0, features), white.ColView(features)) != nil {
		return s
	}
	left.MulVec(white.Slice(0, n, 0, features), &affine)
	left.SubVec(white.ColView(features), &left)
	s.affine, s.misfit = affine.RawVector().Data, mat.Dot(&left, &left)+1e-300
	s.negLogLikelihood = (float64(n)*math.Log(s.misfit) + logDet) / 2
	if s.factor != nil {
		left.MulVec(h, &affine)
		s.weights = floats.SubTo(make([]float64, n), r.y, left.RawVector().Data)
		s.factor.SolveVec(s.weights)
	}
	return s
}

// gradient returns ∂negLogLikelihood/∂log of each lengthscale and step in turn, and last of the ridge:
// ½ tr((K⁻¹ − n·ααᵀ/misfit) ∂K).
func (r regression) gradient(ctx context.Context, s *solution) []float64 {
	n, factors := len(r.y), s.factors
	gradient, inverse := make([]float64, 2*len(factors)+1), mat.NewDense(n, n, nil)
	if s.factor.Inverse(ctx, inverse) != nil {
		return gradient
	}
	// shift is how a lifted point moves with the log of its step.
	shift := make([]float64, n*len(factors))
	for k, f := range factors {
		for i := 0; i < n && f.Step > 0; i++ {
			t := s.points[i][2*k] * f.Lengthscale
			shift[i*len(factors)+k] = -r.x[i][f.State] / f.Step * (1 - t*t) / f.Lengthscale
		}
	}
	for i, p := range s.points {
		alpha := float64(n) / s.misfit * s.weights[i]
		inverseRow, gramRow := inverse.RawRowView(i), s.gram.RawRowView(i)
		gradient[2*len(factors)] += (inverseRow[i] - alpha*s.weights[i]) * s.ridge / 2
		for j := i + 1; j < n; j++ {
			w, q := (inverseRow[j]-alpha*s.weights[j])*gramRow[j], s.points[j]
			for k := range factors {
				da, db := p[2*k]-q[2*k], p[2*k+1]-q[2*k+1]
				_, _, sensitivity := factors[k].profile(da*da + db*db)
				gradient[2*k] += w * sensitivity
				if factors[k].Step > 0 {
					gradient[2*k+1] -= w * da * (shift[i*len(factors)+k] - shift[j*len(factors)+k])
				}
			}
		}
	}
	return gradient
}

// functions returns the Fⱼ of a solution.
func (r regression) functions(s *solution) []Function {
	functions := make([]Function, len(r.mix[0]))
	for j := range functions {
		f, affine := &functions[j], s.affine[j*(1+len(s.slopes)):]
		f.Constant, f.Slopes = affine[0], make([]float64, len(r.states))
		for k, state := range s.slopes {
			f.Slopes[state] = affine[1+k] / space.HalfWidth(&r.states[state])
			f.Constant -= affine[1+k] + f.Slopes[state]*r.states[state].Range.Low
		}
		if len(s.factors) > 0 {
			weights := slices.Clone(s.weights)
			for i := range weights {
				weights[i] *= r.mix[i][j]
			}
			f.Terms = []Expansion{{s.factors, r.x, weights}}
		}
	}
	return functions
}

// rmsError returns the root-mean-square error of a solution on other rows.
func (r regression) rmsError(s *solution, other regression) float64 {
	var predicted mat.VecDense
	predicted.MulVec(other.basis(s.slopes), mat.NewVecDense(len(s.affine), s.affine))
	miss := floats.SubTo(make([]float64, len(other.y)), other.y, predicted.RawVector().Data)
	for i, p := range s.factors.LiftAll(other.x) {
		for c, weight := range s.weights {
			miss[i] -= weight * s.factors.between(p, s.points[c]) * floats.Dot(other.mix[i], r.mix[c])
		}
	}
	return rms(miss)
}

func rms(values []float64) float64 { return floats.Norm(values, 2) / math.Sqrt(float64(len(values))) }
