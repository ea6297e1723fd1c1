package lattice

import "math"

// smoothing reads the lattice as a quadratic spline. It has a continuous gradient, which a look-ahead
// needs. Like the interpolant it has no negative weight, and so makes no false minimum.
type smoothing struct {
	stencils    []stencil
	offsets     []int
	front, back []float64
	// parts names the derivative that each block of front holds: by two axes, or by -1 for none.
	parts, nextParts [][2]int
}

// stencil is three centres along an axis, with their weights for the value and its two derivatives.
type stencil struct {
	offsets [3]int
	weights [3][3]float64
	beyond  float64
}

func newSmoothing(dimensions int) smoothing {
	size, parts := int(math.Pow(3, float64(dimensions))), (dimensions+1)*(dimensions+2)/2
	return smoothing{
		make([]stencil, dimensions), make([]int, size), make([]float64, size+parts), make([]float64, size+parts),
		make([][2]int, parts), make([][2]int, parts),
	}
}

// stencil rounds the interpolant's corner at the knot nearest to x, by a parabola over each half cell beside it.
// With half cells a and b, slopes s₋ and s₊, and d the offset from the knot, on the side of a
//
//	V = V₀ + s₋·d + (s₊ − s₋)·b·(a + d)² / 2a(a + b).
//
// On even knots that is the quadratic B-spline. On any, it is exact for a plane.
func (a *Axis) stencil(s *stencil, x float64, stride int) {
	cell, t, beyond := a.locateOpen(x)
	middle, last := cell, len(a.perUnit)
	if t > 0.5 {
		middle++
	}
	if !a.Periodic {
		middle = max(1, min(last-1, middle))
	}
	t += float64(cell - middle)
	before, after := middle-1, middle+1
	if before < 0 {
		before = last - 1
	} else if after > last {
		after = 1
	}
	s.offsets, s.beyond = [3]int{before * stride, middle * stride, after * stride}, beyond
	perUnit := a.perUnit[cell]
	if beyond != 0 {
		perUnit = 0
	}
	// In the unit of x's own cell: the other cell's width, and how far x is from the knot and from the half cell's end.
	near, far, ratio := 0, 2, a.perUnit[before]/a.perUnit[after-1]
	if cell == after-1 {
		near, far, ratio = 2, 0, 1/ratio
	} else {
		perUnit = -perUnit
	}
	out := math.Abs(t)
	left, share := 0.5-out, ratio/(1+ratio)
	if left < 0 {
		left, share = 0, 0 // The end of an axis has no corner.
	}
	lines, corners := [3]float64{out, perUnit, 0}, [3]float64{left * left, -2 * left * perUnit, 2 * perUnit * perUnit}
	for order := range s.weights {
		w, corner := &s.weights[order], share*corners[order]
		w[near], w[far] = lines[order]+corner, corner/ratio
		w[1] = -w[near] - w[far]
	}
	s.weights[0][1]++
}

// Smooth returns the smoothed value at x. If gradient is not nil, it fills in that and the Hessian too.
func (r *Reader) Smooth(gradient, hessian, x []float64) float64 {
	n, size, charge := len(r.Axes), 1, 0.0
	r.offsets[0] = 0
	for d := range r.Axes {
		s := &r.stencils[d]
		r.Axes[d].stencil(s, x[d], r.strides[d])
		charge += r.Axes[d].Charge * math.Abs(s.beyond)
		for k := size - 1; k >= 0; k-- {
			base := r.offsets[k]
			r.offsets[3*k], r.offsets[3*k+1], r.offsets[3*k+2] = base+s.offsets[0], base+s.offsets[1], base+s.offsets[2]
		}
		size *= 3
	}
	from, to := r.front, r.back
	for k, offset := range r.offsets {
		from[k] = float64(r.Data[offset])
	}
	parts, next := append(r.parts[:0], [2]int{-1, -1}), r.nextParts
	for d := n - 1; d >= 0; d-- {
		size, next = size/3, next[:0]
		for block, part := range parts {
			orders := [3][2]int{part, {d, part[0]}, {d, d}}
			for order, w := range r.stencils[d].weights {
				if order > 0 && (gradient == nil || part[2-order] >= 0) {
					break // This block has had its two derivatives.
				}
				source, target := from[block*3*size:], to[len(next)*size:][:size]
				for k := range target {
					target[k] = w[0]*source[3*k] + w[1]*source[3*k+1] + w[2]*source[3*k+2]
				}
				next = append(next, orders[order])
			}
		}
		from, to, parts, next = to, from, next, parts
	}
	for k, part := range parts[1:] {
		if i, j := part[0], part[1]; j >= 0 {
			hessian[i*n+j], hessian[j*n+i] = from[k+1], from[k+1]
		} else if r.stencils[i].beyond != 0 {
			gradient[i] = math.Copysign(r.Axes[i].Charge, r.stencils[i].beyond)
		} else {
			gradient[i] = from[k+1]
		}
	}
	return from[0] + charge
}
