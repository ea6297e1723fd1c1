package mechanics

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/numeric/lsq"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/problem"
)

// regression fits weights to samples.
type regression struct {
	spec    *problem.Spec
	samples []model.Sample
	sizes   []float64 // the root mean square of each state's rate
}

// fit is a structure with weights.
type fit struct {
	Structure
	weights []float64
	miss    float64 // of the accelerations; +Inf if M is not positive definite
}

var noFit = fit{miss: math.Inf(1)}

func newRegression(spec *problem.Spec, samples []model.Sample) *regression {
	r := &regression{spec, samples, make([]float64, len(spec.States))}
	for i := range r.sizes {
		for _, s := range samples {
			r.sizes[i] = math.Hypot(r.sizes[i], s.Derivative[i])
		}
		r.sizes[i] = max(r.sizes[i]/math.Sqrt(float64(len(samples))), 1e-100)
	}
	return r
}

// enough returns as many samples as a structure needs.
func (r *regression) enough(s *Structure) []model.Sample {
	return r.samples[:min(len(r.samples), max(usualSamples, rowsPerTerm*len(s.Terms)/len(s.Joints)))]
}

// solve minimises the unbalanced forces, ‖Φw‖², for a fixed mean of Σ Mᵢᵢ·sizeᵢ². That is linear, and so needs
// no first guess: w ∝ (ΦᵀΦ)⁻¹c, where cᵀw is that mean.
func (r *regression) solve(ctx context.Context, s Structure) fit {
	n, width, samples := len(s.Joints), len(s.Terms), r.enough(&s)
	if width == 0 || width > maxTerms || float64(n*len(samples)) < leastRowsPerTerm*float64(width) {
		return noFit
	}
	features, mean := mat.NewDense(n*len(samples), width, nil), make([]float64, width)
	acceleration := make([]float64, n)
	for k, sample := range samples {
		for i, joint := range s.Joints {
			acceleration[i] = sample.Derivative[joint.Velocity]
		}
		s.Features(features.RawMatrix().Data[k*n*width:][:n*width], sample.State, acceleration, sample.Input)
		for i, joint := range s.Joints { // Force times acceleration has one unit for all joints.
			floats.Scale(r.sizes[joint.Velocity], features.RawRowView(k*n+i))
		}
		q, _ := s.split(sample.State)
		for e := range s.Terms {
			if t := &s.Terms[e]; t.Kind == Inertia && t.Row == t.Column {
				b, _ := t.basis(&q)
				mean[e] += b * r.sizes[s.velocity(e)] * r.sizes[s.velocity(e)]
			}
		}
	}
	f := fit{Structure: s}
	if normal, err := lsq.Linear(ctx, features, make([]float64, n*len(samples))); err == nil {
		floats.ScaleTo(normal.Gradient, -1, mean)
		normal.Step(ctx, lsq.LeastDamping, func(weights []float64) bool {
			f.weights = weights
			return true
		})
	}
	if f.weights == nil || floats.Dot(mean, f.weights) <= 0 {
		return noFit
	}
	floats.Scale(1/floats.Dot(mean, f.weights), f.weights)
	f.miss = r.compare(&f, nil, nil)
	return f
}

// compare returns a fit's error. If they are not nil, it sets the misses of the accelerations, and their
// sensitivity, −∂v̇/∂w = M⁻¹Φ. That has a further column for the logarithm of each width.
func (r *regression) compare(f *fit, misses []float64, sensitivity *mat.Dense) float64 {
	n, width, samples := len(f.Joints), len(f.Terms), r.enough(&f.Structure)
	features, inverse, forces := make([]float64, n*width), make([]float64, n*n), make([]float64, n)
	still, acceleration, total := make([]float64, n), make([]float64, n), 0.0
	for k, s := range samples {
		if math.IsNaN(f.InvertMass(inverse, f.weights, s.State)) {
			return math.Inf(1)
		}
		f.Features(features, s.State, still, s.Input)
		for i := range forces {
			forces[i] = -floats.Dot(features[i*width:][:width], f.weights)
		}
		small.Mul(acceleration, inverse, forces, 1)
		for i, joint := range f.Joints {
			miss := (acceleration[i] - s.Derivative[joint.Velocity]) / r.sizes[joint.Velocity]
			total += miss * miss
			if misses != nil {
				misses[k*n+i] = miss
			}
		}
		if sensitivity == nil {
			continue
		}
		f.Features(features, s.State, acceleration, s.Input)
		for i, joint := range f.Joints {
			row, column, size := sensitivity.RawRowView(k*n+i), width, r.sizes[joint.Velocity]
			for j := range n {
				floats.AddScaled(row[:width], inverse[i*n+j]/size, features[j*width:][:width])
			}
			for _, e := range f.dry() {
				t := &f.Terms[e]
				z, tanh := s.State[f.velocity(e)]/t.Width, features[t.Row*width+e]
				row[column] = -inverse[i*n+t.Row] / size * f.weights[e] * z * (1 - tanh*tanh)
				column++
			}
		}
	}
	if math.IsNaN(total) {
		return math.Inf(1)
	}
	return math.Sqrt(total / float64(n*len(samples)))
}

// velocity returns the state that is the velocity of a term's Row.
func (s *Structure) velocity(term int) int { return s.Joints[s.Terms[term].Row].Velocity }

// dry lists the terms that have a width.
func (s *Structure) dry() (terms []int) {
	for e := range s.Terms {
		if s.Terms[e].Width > 0 {
			terms = append(terms, e)
		}
	}
	return terms
}

func (r *regression) linearise(f *fit) (misses []float64, sensitivity *mat.Dense) {
	misses = make([]float64, len(f.Joints)*len(r.enough(&f.Structure)))
	sensitivity = mat.NewDense(len(misses), len(f.Terms)+len(f.dry()), nil)
	r.compare(f, misses, sensitivity)
	return misses, sensitivity
}

// refine minimises the error of the accelerations over the weights and the widths, by Levenberg–Marquardt.
func (r *regression) refine(ctx context.Context, f fit) fit {
	for range maxIterations {
		if f.miss < roundingError/100 || math.IsInf(f.miss, 1) {
			break
		}
		misses, sensitivity := r.linearise(&f)
		floats.Scale(-1, misses)
		local, err := lsq.Linear(ctx, sensitivity, misses)
		if err != nil {
			break
		}
		before := f.miss
		local.Step(ctx, lsq.LeastDamping, func(step []float64) bool {
			if next := r.moved(f, step); next.miss < before {
				f = next
			}
			return f.miss < before
		})
		if f.miss > stalled*before {
			break
		}
	}
	return f
}

// moved returns a fit after a step. A width changes by at most a factor of e.
func (r *regression) moved(f fit, step []float64) fit {
	width := len(f.Terms)
	f.Terms, f.weights = slices.Clone(f.Terms), floats.AddTo(make([]float64, width), f.weights, step[:width])
	for k, e := range f.dry() {
		t := &f.Terms[e]
		speeds := r.spec.States[f.velocity(e)].Range.Width()
		t.Width *= math.Exp(max(-1, min(1, step[width+k])))
		t.Width = max(narrowestSlip*speeds, min(widestSlip*speeds, t.Width))
	}
	f.miss = r.compare(&f, nil, nil)
	return f
}

// prune drops the terms that add least to the accelerations, as many as it can without a worse fit.
func (r *regression) prune(ctx context.Context, f fit) fit {
	allowed := max(pruningLoss*f.miss, roundingError)
	for dropped := true; dropped; {
		_, sensitivity := r.linearise(&f)
		rows, _ := sensitivity.Dims()
		shares := make([]float64, len(f.Terms))
		for e, weight := range f.weights {
			shares[e] = math.Abs(weight) * mat.Norm(sensitivity.ColView(e), 2) / math.Sqrt(float64(rows))
		}
		dropped = false
		for least, tried := 0.1, 0; least > roundingError/10 && !dropped; least /= 4 {
			kept := Structure{Joints: f.Joints}
			for e, share := range shares {
				if share > least {
					kept.Terms = append(kept.Terms, f.Terms[e])
				}
			}
			if len(kept.Terms) == tried || len(kept.Terms) == len(f.Terms) {
				continue
			}
			tried = len(kept.Terms)
			if fewer := r.refine(ctx, r.solve(ctx, kept)); fewer.miss <= allowed {
				f, dropped = fewer, true
			}
		}
	}
	return f
}
