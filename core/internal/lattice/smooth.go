package lattice

import "math"

// smoothing reads the lattice as a quadratic B-spline: the multilinear
// interpolant averaged over a cell. It has a continuous gradient, which a
// look-ahead needs, and like the interpolant it digs no false minima.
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

func (a *Axis) stencil(s *stencil, x float64, stride int) {
	cell, t, beyond := a.locate(x)
	middle, last, slope := cell, len(a.perUnit), a.perUnit[cell]
	if t > 0.5 {
		middle++
	}
	if !a.Periodic {
		middle = max(1, min(last-1, middle))
	}
	t += float64(cell - middle)
	if beyond != 0 {
		slope = 0
	}
	before, after := middle-1, middle+1
	if before < 0 {
		before = last - 1
	} else if after > last {
		after = 1
	}
	s.offsets, s.beyond = [3]int{before * stride, middle * stride, after * stride}, beyond
	s.weights = [3][3]float64{
		{(0.5 - t) * (0.5 - t) / 2, 0.75 - t*t, (0.5 + t) * (0.5 + t) / 2},
		{slope * (t - 0.5), slope * -2 * t, slope * (t + 0.5)},
		{slope * slope, -2 * slope * slope, slope * slope},
	}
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
