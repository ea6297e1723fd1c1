package generator

import (
	"context"
	"math"
	"slices"
)

const (
	leastRidge    = 1e-11 // Below this, Cholesky fails on a thousand samples.
	exactness     = 1e-6  // An affine fit this close is exact: the rest is float32 or printed digits.
	worthKeeping  = 5.0   // the log likelihood that a factor or a slope must add
	optimiserRuns = 32
)

// kernelFamily is a starting point for the search of lengthscales.
type kernelFamily int

const (
	smooth   kernelFamily = iota // RBF
	rough                        // Matérn 5/2, for kinks such as v·|v|
	stepping                     // RBF, and a smoothed sign of each state that changes sign, for dry friction
)

func (r regression) start(family kernelFamily) design {
	d := design{ridge: 1e-6}
	for i := range r.states {
		state := &r.states[i]
		d.factors = append(d.factors, Factor{
			State: i, Lengthscale: 1.5 * halfWidth(state), Periodic: state.Periodic, Rough: family == rough,
		})
		if state.Periodic {
			continue
		}
		d.slopes = append(d.slopes, i)
		if family == stepping && state.Range.Low < 0 && state.Range.High > 0 {
			d.factors = append(d.factors, Factor{State: i, Lengthscale: 10, Step: halfWidth(state) / 60})
		}
	}
	return d
}

// affine returns the sparsest affine design that is exact, if there is one.
func (r regression) affine(ctx context.Context, size float64) (design, bool) {
	exact := func(d design) bool {
		s := r.solve(ctx, d)
		return s.affine != nil && math.Sqrt(s.misfit/float64(len(r.y))) <= exactness*size+1e-140
	}
	d := design{slopes: r.start(smooth).slopes}
	if !exact(d) {
		return d, false
	}
	for k := len(d.slopes) - 1; k >= 0; k-- {
		if fewer := (design{slopes: slices.Delete(slices.Clone(d.slopes), k, k+1)}); exact(fewer) {
			d = fewer
		}
	}
	return d, true
}

// choose returns the design of a family that makes the data most likely.
func (r regression) choose(ctx context.Context, family kernelFamily) design {
	best := r.optimise(ctx, r.start(family), optimiserRuns*2/3)
	best = r.optimise(ctx, r.prune(ctx, best).design, optimiserRuns/3)
	return r.prune(ctx, best).design
}

// optimise uses Rprop, which needs only the gradient's signs. Noise-free data
// push the kernel matrix to the edge of singular, where line searches fail.
func (r regression) optimise(ctx context.Context, d design, runs int) solution {
	best := r.solve(ctx, d)
	steps, previous := slices.Repeat([]float64{0.4}, 2*len(d.factors)+1), make([]float64, 2*len(d.factors)+1)
	steps[len(steps)-1] = 1.5
	for s := best; runs > 0 && s.weights != nil; runs-- {
		gradient := r.gradient(ctx, &s)
		move := func(p int, value *float64, least, most float64) {
			if gradient[p]*previous[p] < 0 {
				steps[p] /= 2
			} else if previous[p] != 0 {
				steps[p] = min(1.3*steps[p], 2)
			}
			*value = max(least, min(most, *value*math.Exp(-math.Copysign(steps[p], gradient[p]))))
		}
		d = d.clone()
		for k := range d.factors {
			f := &d.factors[k]
			length := halfWidth(&r.states[f.State])
			if f.Step > 0 {
				move(2*k+1, &f.Step, length/1000, length/5)
				length = 1
			}
			move(2*k, &f.Lengthscale, length/50, length*1e5)
		}
		move(len(steps)-1, &d.ridge, leastRidge, 100)
		s, previous = r.solve(ctx, d), gradient
		if s.surprise < best.surprise {
			best = s
		}
	}
	return best
}

// prune drops the states that the data do not depend on. The tables then have
// fewer axes, and flows can be shared along the others.
func (r regression) prune(ctx context.Context, best solution) solution {
	try := func(d design) {
		if s := r.solve(ctx, d); s.surprise < best.surprise+worthKeeping {
			best = s
		}
	}
	for k := len(best.factors) - 1; k >= 0; k-- {
		d := best.clone()
		d.factors = slices.Delete(d.factors, k, k+1)
		try(d)
	}
	for k, state := range slices.Backward(best.slopes) {
		if !slices.ContainsFunc(best.factors, func(f Factor) bool { return f.State == state }) {
			d := best.clone()
			d.slopes = slices.Delete(d.slopes, k, k+1)
			try(d)
		}
	}
	return best
}
