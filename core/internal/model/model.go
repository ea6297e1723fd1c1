// Package model is the seam between the ways of learning a system and the solvers that read it.
package model

import "github.com/khjb/khjb/internal/spec/problem"

// Dynamics is a model of ẋ, which is f(x) + G(x)u unless [Affine] says otherwise.
// It is immutable once prepared, and is stored as JSON beside its Arrays.
type Dynamics interface {
	// Key names the kind in a policy file.
	Key() string
	// Arrays points to each []float64, []float32 or []byte that is stored in binary, in the order of the file.
	Arrays() []any
	// Prepare checks dynamics that were read from a file, and makes them ready for evaluation.
	Prepare(spec *problem.Spec) error
	// Uses reports whether ẋ depends on a state.
	Uses(state int) bool
	// Work is the time of one Derivative, counted in reads of a spline's node (about 0.7 ns each).
	Work() int
	Evaluator() Evaluator
}

// Affine reports whether ẋ is affine in the input. Dynamics that may not be have a method of this name.
func Affine(d Dynamics) bool {
	general, ok := d.(interface{ Affine() bool })
	return !ok || general.Affine()
}

// Sample is core.Sample.
type Sample struct{ State, Input, Derivative []float64 }

// An Evaluator reads Dynamics without allocating. One goroutine may use it at a time.
type Evaluator interface {
	// Derivative sets dst to ẋ. It never fails: the error is there to make it a system.
	Derivative(dst, x, u []float64) error
	// Rows returns fᵢ and then row i of G, for each state i. The result is valid until the next call.
	// If the model is not affine, they are its tangent at the resting input.
	Rows(x []float64) []float64
	// Linearise sets a = ∂ẋ/∂x and b = ∂ẋ/∂u, row-major.
	Linearise(a, b, x, u []float64)
}

// Combine sets dst = f + Gu, from the result of Rows.
func Combine(dst, rows, u []float64) {
	for i := range dst {
		sum := rows[0]
		for j, value := range u {
			sum += rows[1+j] * value
		}
		dst[i], rows = sum, rows[1+len(u):]
	}
}

// Tangent sets rows, as Rows has them, to the affine function that has the given ẋ and b = ∂ẋ/∂u at an input.
func Tangent(rows, rates, b, u []float64) {
	for i, f := range rates {
		row := rows[i*(1+len(u)):]
		for j, value := range u {
			row[1+j] = b[i*len(u)+j]
			f -= row[1+j] * value
		}
		row[0] = f
	}
}
