package generator

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
)

// kernelFamily is a starting point for the search of lengthscales.
type kernelFamily int

const (
	smooth   kernelFamily = iota // RBF
	rough                        // Matérn 5/2, for kinks such as v·|v|
	stepping                     // RBF, and a smoothed sign of each state that changes sign, for dry friction
)

func (r regression) start(family kernelFamily) design {
	d := design{ridge: firstRidge}
	for i := range r.states {
		state := &r.states[i]
		d.factors = append(d.factors, Factor{
			State: i, Lengthscale: firstLengthscale * space.HalfWidth(state),
			Periodic: state.Periodic, Rough: family == rough,
		})
		if state.Periodic {
			continue
		}
		d.slopes = append(d.slopes, i)
		if family == stepping && state.Range.Low < 0 && state.Range.High > 0 {
			step := Factor{State: i, Lengthscale: stepLengthscale, Step: firstStep * space.HalfWidth(state)}
			d.factors = append(d.factors, step)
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

// optimise uses Rprop (Riedmiller and Braun, 1993), which needs only the gradient's signs. Noise-free data
// push the kernel matrix to the edge of singular, where line searches fail.
func (r regression) optimise(ctx context.Context, d design, runs int) solution {
	best := r.solve(ctx, d)
	steps := append(slices.Repeat([]float64{rpropFirst}, 2*len(d.factors)), rpropFirstOfRidge)
	previous := make([]float64, len(steps))
	for s := best; runs > 0 && s.weights != nil; runs-- {
		gradient := r.gradient(ctx, &s)
		move := func(p int, value *float64, least, most float64) {
			if gradient[p]*previous[p] < 0 {
				steps[p] *= rpropShrink
			} else if previous[p] != 0 {
				steps[p] = min(rpropGrow*steps[p], rpropLargest)
			}
			*value = max(least, min(most, *value*math.Exp(-math.Copysign(steps[p], gradient[p]))))
		}
		d = d.clone()
		for k := range d.factors {
			f := &d.factors[k]
			length := space.HalfWidth(&r.states[f.State])
			if f.Step > 0 {
				move(2*k+1, &f.Step, leastStep*length, mostStep*length)
				length = 1
			}
			move(2*k, &f.Lengthscale, leastLengthscale*length, mostLengthscale*length)
		}
		move(len(steps)-1, &d.ridge, leastRidge, mostRidge)
		s, previous = r.solve(ctx, d), gradient
		if s.negLogLikelihood < best.negLogLikelihood {
			best = s
		}
	}
	return best
}

// prune drops the states that the data do not depend on. The tables then have
// fewer axes, and flows can be shared along the others.
func (r regression) prune(ctx context.Context, best solution) solution {
	try := func(d design) {
		if s := r.solve(ctx, d); s.negLogLikelihood < best.negLogLikelihood+worthKeeping {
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
