// Package kalman holds the covariance of an extended Kalman filter whose sensors each read one coordinate.
// The caller moves the estimate itself. Nothing allocates after New.
//
//	time update:  P ← F P Fᵀ + Q
//	reading of i: S = Pᵢᵢ + R,  K = P eᵢ / S,  x̂ ← x̂ + K ν,  P ← P − K S Kᵀ
//
// Readings are taken one at a time, which is exact for independent noises and needs no inverse.
package kalman

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// gate is the innovation, in standard deviations, beyond which the model must have missed something, such as a shove.
const gate = 4

// Covariance is that of Size coordinates. The first Moving of them have dynamics, and the others are parameters.
type Covariance struct {
	Size, Moving int
	P            []float64
	// F is the first Moving rows of the transition matrix. The other rows are the identity's.
	F []float64
	// K is the gain of the last reading.
	K []float64

	product []float64
}

// New returns a covariance of zero.
func New(size, moving int) *Covariance {
	return &Covariance{
		Size: size, Moving: moving, P: make([]float64, size*size), F: make([]float64, moving*size),
		K: make([]float64, size), product: make([]float64, moving*size),
	}
}

// Add adds to the variance of a coordinate.
func (c *Covariance) Add(i int, variance float64) { c.P[i*(c.Size+1)] += variance }

// Variance returns that of a coordinate.
func (c *Covariance) Variance(i int) float64 { return c.P[i*(c.Size+1)] }

// Row returns a row of F.
func (c *Covariance) Row(i int) []float64 { return c.F[i*c.Size : (i+1)*c.Size] }

// Propagate sets P = F P Fᵀ.
func (c *Covariance) Propagate() {
	n := c.Size
	small.Mul(c.product, c.F, c.P, n)
	for i := range c.Moving {
		row := c.product[i*n : (i+1)*n]
		for j := i; j < n; j++ {
			entry := row[j]
			if j < c.Moving {
				entry = small.Dot(row, c.Row(j))
			}
			c.P[i*n+j], c.P[j*n+i] = entry, entry
		}
	}
}

// Admit widens the covariance of the moving coordinates until an innovation is within the gate.
// The estimate then follows the sensors at once, and the parameters are not disturbed.
func (c *Covariance) Admit(i int, innovation, noise float64) {
	const most = 1e8 // A larger factor would lose the smaller variances to rounding.
	needed := innovation*innovation/(gate*gate) - noise
	if !(needed > c.Variance(i)) {
		return
	}
	factor := min(needed/c.Variance(i), most)
	for row := range c.Moving {
		for k := range c.Moving {
			c.P[row*c.Size+k] *= factor
		}
	}
}

// Read takes a reading of coordinate i whose noise has the given variance, and sets K.
func (c *Covariance) Read(i int, noise float64) {
	n, s := c.Size, c.Variance(i)+noise
	for k := range c.K {
		c.K[k] = c.P[i*n+k] / s
	}
	for row, gain := range c.K {
		small.AddScaled(c.P[row*n:(row+1)*n], -gain*s, c.K)
		c.P[row*(n+1)] = max(0, c.P[row*(n+1)])
	}
	// The subtraction above cancels badly for a precise sensor, and this is the same row exactly.
	for k, gain := range c.K {
		c.P[i*n+k], c.P[k*n+i] = gain*noise, gain*noise
	}
}

// Discretiser turns ẋ = A x + w into one step, x⁺ = Phi x + Gamma w, for a held w.
type Discretiser struct {
	Phi, Gamma []float64

	n       int
	scratch []float64
}

// NewDiscretiser returns one for n states.
func NewDiscretiser(n int) *Discretiser {
	return &Discretiser{make([]float64, n*n), make([]float64, n*n), n, make([]float64, n*n)}
}

// Set takes Γ = h(I + Ah/2) and Φ = I + AΓ over a short step h, and doubles it up to the span.
func (d *Discretiser) Set(a []float64, span float64) {
	const shortEnough, mostDoublings = 0.3, 30 // of h·|λ|, for which Φ is right to 0.5%
	n, squares := d.n, 0.0
	for i := range n {
		for j := range n {
			squares += math.Abs(a[i*n+j] * a[j*n+i]) // about Σ|λ|², in any units
		}
	}
	h, doublings := span, 0
	for h*h*squares > shortEnough*shortEnough && doublings < mostDoublings {
		h /= 2
		doublings++
	}
	for k, value := range a {
		d.Gamma[k] = value * h * h / 2
	}
	for i := range n {
		d.Gamma[i*(n+1)] += h
	}
	small.Mul(d.Phi, a, d.Gamma, n)
	for i := range n {
		d.Phi[i*(n+1)]++
	}
	for range doublings {
		small.Mul(d.scratch, d.Phi, d.Gamma, n)
		small.AddScaled(d.Gamma, 1, d.scratch)
		small.Mul(d.scratch, d.Phi, d.Phi, n)
		copy(d.Phi, d.scratch)
	}
}

// Lag sets the row of F of a coordinate z that follows another, x, whose row is set:
// z⁺ = keep·z + before·x + after·x⁺.
func (c *Covariance) Lag(z, x int, keep, before, after float64) {
	row := c.Row(z)
	clear(row)
	small.AddScaled(row, after, c.Row(x))
	row[x] += before
	row[z] += keep
}

// Spread adds variance·g gᵀ to P, for a noise that moves the first coordinates by g.
func (c *Covariance) Spread(g []float64, variance float64) {
	for i, value := range g {
		small.AddScaled(c.P[i*c.Size:][:len(g)], variance*value, g)
	}
}
