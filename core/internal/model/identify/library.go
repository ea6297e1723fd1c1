package identify

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/internal/base/parallel"
)

// library offers the shapes that a search may try, and keeps their features.
type library struct {
	*data
	on         windows
	candidates [][]float64
	cache      map[string]*term
	cached     int
}

func newLibrary(d *data, on windows, candidates [][]float64) *library {
	return &library{data: d, on: on, candidates: candidates, cache: map[string]*term{}}
}

func (l *library) terms(ctx context.Context, shapes []shape) ([]*term, error) {
	terms, faults := make([]*term, len(shapes)), make([]error, len(shapes))
	err := parallel.Each(ctx, len(shapes), func(k int) {
		terms[k] = l.cache[fmt.Sprint(shapes[k])]
		if terms[k] == nil {
			terms[k], faults[k] = newTerm(ctx, shapes[k], l.candidates, l.on)
		}
	})
	if err = cmp.Or(err, cmp.Or(faults...)); err != nil {
		return nil, err
	}
	if l.cached > mostCache {
		l.cache, l.cached = map[string]*term{}, 0
	}
	for _, t := range terms {
		if name := fmt.Sprint(t.shape); l.cache[name] == nil {
			l.cache[name], l.cached = t, l.cached+len(t.centres)*len(l.on)
		}
	}
	return terms, nil
}

func (l *library) power(state, exponent int) generator.Factor {
	return generator.Factor{State: state, Lengthscale: space.HalfWidth(&l.spec.States[state]), Power: exponent}
}

// constants are the shapes that every model has: an offset, and a constant G.
func (l *library) constants(inputs int) (shapes []shape) {
	for j := none; j < inputs; j++ {
		shapes = append(shapes, shape{input: j})
	}
	return shapes
}

// monomials are the shapes without a kernel: springs and dampers, dry friction, and centrifugal and Coriolis forces.
func (l *library) monomials() (shapes []shape) {
	add := func(powers ...generator.Factor) { shapes = append(shapes, shape{input: none, powers: powers}) }
	for a := range l.spec.States {
		state := &l.spec.States[a]
		if !state.Periodic {
			add(l.power(a, 1))
		}
		if l.Position[a] == none {
			continue
		}
		add(generator.Factor{State: a, Lengthscale: 1, Step: usualSharp * space.HalfWidth(state), Power: 1})
		add(l.power(a, 2))
		for b := range a {
			if l.Position[b] != none {
				add(l.power(b, 1), l.power(a, 1))
			}
		}
	}
	return shapes
}

// kernelStates lists the states on which a kernel may stand. In a mechanical model, velocities are not among them.
func (l *library) kernelStates(mechanical bool) (states []int) {
	for i, q := range l.Position {
		if q == none || !mechanical {
			states = append(states, i)
		}
	}
	return states
}

func (l *library) times(s shape, halfWidths float64, states ...int) shape {
	s.kernels = slices.Clone(s.kernels)
	for _, i := range states {
		if !s.uses(i) {
			s.kernels = append(s.kernels, rbf(l.spec, i, halfWidths))
		}
	}
	slices.SortFunc(s.kernels, func(a, b generator.Factor) int { return a.State - b.State })
	return s
}

// additions are the shapes with which a new term may start.
func (l *library) additions(mechanical bool) []shape {
	shapes, states := l.monomials(), l.kernelStates(mechanical)
	for _, s := range slices.Concat(l.constants(len(l.spec.Inputs)), shapes) {
		for k, a := range states {
			if s.uses(a) || len(s.powers) > 0 && l.Position[a] != none {
				continue
			}
			shapes = append(shapes, l.times(s, 2, a))
			if len(s.powers) > 0 {
				continue
			}
			shapes = append(shapes, l.times(s, 0.5, a))
			for _, b := range states[:k] {
				shapes = append(shapes, l.times(s, 1, a, b))
			}
		}
		if len(s.powers) == 0 && len(states) > 2 && len(states) <= mostKernels {
			shapes = append(shapes, l.times(s, 1, states...))
		}
	}
	return shapes
}

// neighbours are the shapes one change away from a shape.
func (l *library) neighbours(s shape, mechanical bool) (shapes []shape) {
	for k, f := range s.kernels {
		fewer := s
		fewer.kernels = slices.Delete(slices.Clone(s.kernels), k, k+1)
		shapes = append(shapes, fewer)
		for _, by := range []float64{0.5, 2} {
			if length := by * f.Lengthscale / space.HalfWidth(&l.spec.States[f.State]); length >= shortest &&
				length <= longest {
				shapes = append(shapes, l.times(fewer, length, f.State))
			}
		}
	}
	for _, i := range l.kernelStates(mechanical) {
		if !s.uses(i) && len(s.kernels)+len(s.powers) < mostKernels {
			shapes = append(shapes, l.times(s, 2, i))
		}
	}
	if len(s.powers) == 1 && s.powers[0].Step > 0 {
		for _, by := range []float64{0.5, 2} {
			sign := s.powers[0]
			sign.Step *= by
			if width := sign.Step / space.HalfWidth(&l.spec.States[sign.State]); width > 0.99*sharpest && width < 0.2 {
				shapes = append(shapes, shape{none, []generator.Factor{sign}, s.kernels})
			}
		}
	}
	return shapes
}
