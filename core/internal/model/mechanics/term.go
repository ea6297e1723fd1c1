// Package mechanics is a kernel for rigid bodies. With positions q and velocities v,
//
//	M(q) v̇ + Ṁ v − ½ ∂(vᵀMv)/∂q + ∂U/∂q + friction(v) − B(q) u = 0.
//
// Each entry of M, and U, is a polynomial of degree 2 in the sine and cosine of each revolute joint, and in the
// position of each prismatic one. So the kernel has finitely many features, and the equation is linear in
// their weights. The weights are fixed only up to a common factor.
package mechanics

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
)

// Cyclic is the Position of a joint whose position is not a state, such as a wheel's.
const Cyclic = -1

// Joint names the states of one degree of freedom.
type Joint struct {
	Position  int  `json:"position"`
	Velocity  int  `json:"velocity"`
	Prismatic bool `json:"prismatic,omitempty"`
	// Lead, in seconds, is for a simulator that steps: its position moves at v + Lead·v̇.
	Lead float64 `json:"lead,omitempty"`
}

// Kind says where a term enters the equation.
type Kind string

// The kinds of term. b(q) is the term's basis function, and r and c are its Row and Column.
const (
	Inertia   Kind = "inertia"   // b(q) in M[r][c] and M[c][r]
	Potential Kind = "potential" // b(q) in U
	Viscous   Kind = "viscous"   // v[c] in the friction of joint r
	Dry       Kind = "dry"       // tanh(v[r]/Width) in the friction of joint r
	Drag      Kind = "drag"      // v[r]·|v[r]| in the friction of joint r
	Input     Kind = "input"     // b(q) in B[r][c]
	Coupling  Kind = "coupling"  // state c, such as a current, as a force on joint r
)

// Term is one feature. Its basis function is Π qᵢ^Powers[i] times the cosine, or the sine, of Σ Harmonics[i]·qᵢ.
// Each of the two lists is nil, or has an entry for each joint.
type Term struct {
	Kind      Kind    `json:"kind"`
	Row       int     `json:"row,omitempty"`
	Column    int     `json:"column,omitempty"`
	Harmonics []int   `json:"harmonics,omitempty"`
	Powers    []int   `json:"powers,omitempty"`
	Sine      bool    `json:"sine,omitempty"`
	Width     float64 `json:"width,omitempty"`
	// Exponent, if not 0, makes an Input act as u^Exponent, or as u·|u| if it is SignedSquare.
	Exponent int `json:"curve,omitempty"`
}

// SignedSquare is the Exponent of a propeller that can reverse.
const SignedSquare = -2

func (t *Term) effort(u float64) float64 {
	switch t.Exponent {
	case 0:
		return u
	case SignedSquare:
		return u * math.Abs(u)
	}
	return math.Pow(u, float64(t.Exponent))
}

// Structure is a model without its weights.
type Structure struct {
	Joints []Joint `json:"joints"`
	Terms  []Term  `json:"terms"`
}

// MaxJoints is the most joints of a model.
const MaxJoints = 6

// vector holds a number for each joint.
type vector = [MaxJoints]float64

func (s *Structure) split(x []float64) (q, v vector) {
	for i, joint := range s.Joints {
		if joint.Position != Cyclic {
			q[i] = x[joint.Position]
		}
		v[i] = x[joint.Velocity]
	}
	return q, v
}

// basis returns b(q) and its gradient.
func (t *Term) basis(q *vector) (b float64, gradient vector) {
	angle := 0.0
	for i, k := range t.Harmonics {
		angle += float64(k) * q[i]
	}
	sin, cos := math.Sincos(angle)
	b, slope := cos, -sin
	if t.Sine {
		b, slope = sin, cos
	}
	for i, k := range t.Harmonics {
		gradient[i] = float64(k) * slope
	}
	for i, power := range t.Powers {
		for range power {
			for l := range t.Powers {
				gradient[l] *= q[i]
			}
			gradient[i] += b
			b *= q[i]
		}
	}
	return b, gradient
}

// Features sets dst to each term's force on each joint, with a row for each joint, at a state, the joints'
// accelerations and an input. For the true weights, each row's weighted sum is 0.
func (s *Structure) Features(dst, x, acceleration, u []float64) {
	clear(dst)
	q, v := s.split(x)
	width := len(s.Terms)
	for k := range s.Terms {
		t, column := &s.Terms[k], dst[k:]
		r, c := t.Row, t.Column
		b, gradient := t.basis(&q)
		switch t.Kind {
		case Inertia:
			rate, energy := 0.0, v[r]*v[c]
			if r == c {
				energy /= 2
			}
			for i := range s.Joints {
				rate += gradient[i] * v[i]
				column[i*width] = -gradient[i] * energy
			}
			column[r*width] += b*acceleration[c] + rate*v[c]
			if r != c {
				column[c*width] += b*acceleration[r] + rate*v[r]
			}
		case Potential:
			for i := range s.Joints {
				column[i*width] = gradient[i]
			}
		case Viscous:
			column[r*width] = v[c]
		case Dry:
			column[r*width] = math.Tanh(v[r] / t.Width)
		case Drag:
			column[r*width] = v[r] * math.Abs(v[r])
		case Input:
			column[r*width] = -b * t.effort(u[c])
		case Coupling:
			column[r*width] = -x[c]
		}
	}
}

// Mass sets dst to M at a state, row-major.
func (s *Structure) Mass(dst, weights, x []float64) {
	clear(dst)
	q, _ := s.split(x)
	n := len(s.Joints)
	for k := range s.Terms {
		if t := &s.Terms[k]; t.Kind == Inertia {
			b, _ := t.basis(&q)
			dst[t.Row*n+t.Column] += weights[k] * b
			dst[t.Column*n+t.Row] = dst[t.Row*n+t.Column]
		}
	}
}

// InvertMass sets dst = M⁻¹ at a state, and returns log det M, which is NaN unless M is positive definite.
func (s *Structure) InvertMass(dst, weights, x []float64) (logDet float64) {
	n := len(s.Joints)
	var storage [MaxJoints * MaxJoints]float64
	mass := storage[:n*n]
	s.Mass(mass, weights, x)
	clear(dst)
	for i := range n {
		dst[i*(n+1)] = 1
	}
	small.Solve(mass, dst[:n*n], n)
	for i := range n {
		pivot := mass[i*(n+1)] // The elimination has left its pivots here.
		if !(pivot > 0) {
			return math.NaN()
		}
		logDet += math.Log(pivot)
	}
	return logDet
}

// MeanLogDet returns the mean of log det M over some states. It is NaN unless M is positive definite at all of them.
func (s *Structure) MeanLogDet(weights []float64, states [][]float64) (mean float64) {
	var inverse [MaxJoints * MaxJoints]float64
	for k := 0; k < len(states) && !math.IsNaN(mean); k++ {
		mean += s.InvertMass(inverse[:], weights, states[k]) / float64(len(states))
	}
	return mean
}
