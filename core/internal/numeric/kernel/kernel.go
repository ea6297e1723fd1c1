// Package kernel has the radial kernels of the dense solver, and their images
// under a diffusion's generator.
package kernel

import (
	"math"
	"slices"
)

// Shape names a kernel as a function of r, the distance in lengthscales.
type Shape string

// The shapes.
const (
	RBF     Shape = "rbf"     // exp(−r²)
	Laplace Shape = "laplace" // exp(−r), smoothed at its peak
)

const (
	// PeakWidth is the lengthscale, relative to the Laplace kernel's own, of the RBF
	// that lends it derivatives at r = 0.
	PeakWidth = 0.01
	// coincident is r² under which two states are one, as π and −π are after rounding.
	coincident = 1e-24
)

// Kernel is a radial function of lifted states. Lifting divides each state by
// its lengthscale, after turning an angle into its cosine and sine.
type Kernel struct {
	Shape        Shape
	Lengthscales []float64 // one for each state
	Periodic     []bool
}

// Valid reports whether k can be evaluated on n states.
func (k *Kernel) Valid(n int) bool {
	return (k.Shape == RBF || k.Shape == Laplace) && len(k.Periodic) == n && len(k.Lengthscales) == n &&
		!slices.ContainsFunc(k.Lengthscales, func(l float64) bool { return !(l > 0) })
}

// Dim returns the length of a lifted state.
func (k *Kernel) Dim() int {
	n := len(k.Periodic)
	for _, periodic := range k.Periodic {
		if periodic {
			n++
		}
	}
	return n
}

// Lift appends the lifted form of x to dst.
func (k *Kernel) Lift(dst, x []float64) []float64 {
	for i, length := range k.Lengthscales {
		if k.Periodic[i] {
			sin, cos := math.Sincos(x[i])
			dst = append(dst, cos/length, sin/length)
		} else {
			dst = append(dst, x[i]/length)
		}
	}
	return dst
}

// Between returns the kernel of two lifted states.
func (k *Kernel) Between(z, centre []float64) float64 {
	var squared float64
	for i, c := range centre {
		squared += (z[i] - c) * (z[i] - c)
	}
	if k.Shape == RBF {
		return math.Exp(-squared)
	}
	return math.Exp(-math.Sqrt(squared))
}

// Operator is h ↦ Identity·h + Σ Drift[i]·∂ᵢh + Σ Diffusion[i]·∂ᵢ²h at one state.
// A nil slice is zero.
type Operator struct {
	Identity         float64
	Drift, Diffusion []float64
}

// Apply sets dst[j] to the operator applied to k(·, centre j), at the lifted
// state z. With an identity of 0 that is a row of the paper's Lemma 1.
func (k *Kernel) Apply(dst []float64, op Operator, z, centres []float64) {
	// With s = r²/2 and k = φ(s), Itô's formula gives Lk = φ′·Ls + φ″·Γs, where Ls = Σ fᵢ∂ᵢs + εᵢ∂ᵢ²s, and
	// Γs = Σ εᵢ(∂ᵢs)² is the carré du champ. Ls is affine in the gap to the centre, and ∂ᵢs is linear in it.
	type coordinate struct {
		z, Lz, dz, diffusion float64 // its value, its image under L, and its derivative by its state
		last                 bool    // of its state
	}
	coordinates := make([]coordinate, 0, len(z))
	var constant float64
	for i, length := range k.Lengthscales {
		drift, diffusion, c := entry(op.Drift, i), entry(op.Diffusion, i), len(coordinates)
		constant += diffusion / (length * length)
		if cos := z[c]; k.Periodic[i] {
			sin := z[c+1]
			coordinates = append(coordinates,
				coordinate{cos, -drift*sin - diffusion*cos, -sin, diffusion, false},
				coordinate{sin, drift*cos - diffusion*sin, cos, diffusion, true})
		} else {
			coordinates = append(coordinates, coordinate{z[c], drift / length, 1 / length, diffusion, true})
		}
	}
	peak := op.Identity - k.Damping(op.Diffusion)
	for j := range dst {
		var squared, ds, gamma float64
		Ls, centre := constant, centres[j*len(z):][:len(coordinates)]
		for c := range coordinates {
			along := &coordinates[c]
			gap := along.z - centre[c]
			squared += gap * gap
			Ls += along.Lz * gap
			ds += along.dz * gap
			if along.last {
				gamma += along.diffusion * ds * ds
				ds = 0
			}
		}
		switch {
		case k.Shape == RBF:
			dst[j] = math.Exp(-squared) * (op.Identity - 2*Ls + 4*gamma)
		case squared < coincident:
			dst[j] = peak
		default:
			r := math.Sqrt(squared)
			dst[j] = math.Exp(-r) * (op.Identity + (gamma*(1+r)-Ls*squared)/(r*squared))
		}
	}
}

// Damping is what a diffusion subtracts at the Laplace kernel's peak: 2nε/(σ/100)²
// for n lifted states alike. That term is what keeps the time steps stable.
func (k *Kernel) Damping(diffusion []float64) float64 {
	var sum float64
	for i, length := range k.Lengthscales {
		term := 2 * entry(diffusion, i) / (PeakWidth * length * PeakWidth * length)
		if k.Periodic[i] {
			term *= 2
		}
		sum += term
	}
	return sum
}

func entry(values []float64, i int) float64 {
	if values == nil {
		return 0
	}
	return values[i]
}
