// Package generator learns the infinitesimal generator of a controlled system,
//
//	L V = (f + Gu)·∇V + ε ΔV.
//
// It is fixed by f and G (the paper's Lemma 1), so those are what is regressed.
package generator

import "gonum.org/v1/gonum/floats"

// Generator is f and G as kernel expansions.
type Generator struct {
	// Rows[i] is fᵢ, and then row i of G.
	Rows [][]Function
}

// Derivative sets dst = f + Gu. It never fails: the error is there to make it a system.
func (g *Generator) Derivative(dst, x, u []float64) error {
	for i, row := range g.Rows {
		dst[i] = row[0].At(x)
		for j := range u {
			dst[i] += row[1+j].At(x) * u[j]
		}
	}
	return nil
}

// Function is Constant + Slopes·x + Σ Terms.
type Function struct {
	Constant float64
	Slopes   []float64 // nil, or one for each state; zero for a periodic one
	Terms    []Expansion
}

// Expansion is Σ Weights[c] · k(x, Centres[c]), where k is the product of the Factors.
type Expansion struct {
	Factors Kernel
	Centres [][]float64 // whole states
	Weights []float64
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

// Scale multiplies the function by a number.
func (f *Function) Scale(by float64) {
	f.Constant *= by
	floats.Scale(by, f.Slopes)
	for _, term := range f.Terms {
		floats.Scale(by, term.Weights)
	}
}
