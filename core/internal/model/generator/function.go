// Package generator learns the infinitesimal generator of a controlled system,
//
//	L V = (f + Gu)·∇V + ε ΔV.
//
// It is fixed by f and G (the paper's Lemma 1), so those are what is regressed.
package generator

import "math"

// Generator is f and G as kernel expansions.
type Generator struct {
	// Rows[i] is fᵢ, and then row i of G.
	Rows [][]Function
}

// Function is Constant + Slopes·x + Σ Terms.
type Function struct {
	Constant float64
	Slopes   []float64 // nil, or one for each state; zero for a periodic one
	Terms    []Expansion
}

// Expansion is Σ Weights[c] · k(x, Centres[c]), where k is the product of the Factors.
type Expansion struct {
	Factors []Factor
	Centres [][]float64 // whole states
	Weights []float64
}

// Factor is a kernel on one state. Several may share a state.
type Factor struct {
	State       int
	Lengthscale float64
	Periodic    bool    // Distance is the chord of the unit circle.
	Step        float64 // If not 0, distance is measured in tanh(x/Step), in which dry friction is smooth.
	Rough       bool    // Matérn 5/2 rather than exp(−d²/2)
	Power       int     // If not 0, the kernel is (x·y)^Power instead, which extrapolates as a monomial.
}

// lift returns the point of the plane at which the factor puts x, in lengthscales.
func (f Factor) lift(x float64) (a, b float64) {
	switch {
	case f.Periodic:
		b, a = math.Sincos(x)
	case f.Step > 0:
		a = math.Tanh(x / f.Step)
	default:
		a = x
	}
	return a / f.Lengthscale, b / f.Lengthscale
}

// profile returns the kernel at a squared distance as scale·exp(−decay), so
// that a product needs one exponential, and −∂log k/∂log distance.
func (f Factor) profile(squared float64) (scale, decay, sensitivity float64) {
	if !f.Rough {
		return 1, squared / 2, squared
	}
	r := math.Sqrt(5 * squared)
	scale = 1 + r + r*r/3
	return scale, r, r * r * (1 + r) / (3 * scale)
}

// Between returns the factor's kernel between two values of its state.
func (f Factor) Between(x, y float64) float64 {
	xa, xb := f.lift(x)
	ya, yb := f.lift(y)
	if f.Power > 0 {
		return math.Pow(xa*ya, float64(f.Power))
	}
	scale, decay, _ := f.profile((xa-ya)*(xa-ya) + (xb-yb)*(xb-yb))
	return scale * math.Exp(-decay)
}

// At returns the function at x. It is slow; Tabulate makes the fast form.
func (f *Function) At(x []float64) float64 {
	sum := f.Constant
	for i, slope := range f.Slopes {
		sum += slope * x[i]
	}
	for _, term := range f.Terms {
		for c, weight := range term.Weights {
			for _, factor := range term.Factors {
				weight *= factor.Between(x[factor.State], term.Centres[c][factor.State])
			}
			sum += weight
		}
	}
	return sum
}
