package identify

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/internal/base/parallel"
)

// choose builds a regression term by term. Mechanical terms get the first
// chance, or a kernel on every state would soak up what they explain better.
func (l *library) choose(ctx context.Context, t target) (*regression, error) {
	r, err := l.start(ctx, t, l.constants(len(l.spec.Inputs)))
	if err != nil {
		return nil, err
	}
	fixed := len(r.terms)
	for _, mechanical := range []bool{true, false} {
		for range 2 * mostTerms {
			if len(r.terms) >= fixed+mostTerms {
				break
			}
			added, err := l.add(ctx, r, mechanical)
			if err == nil {
				err = l.revise(ctx, r, fixed, mechanical)
			}
			if err != nil {
				return nil, err
			}
			if !added {
				break
			}
		}
	}
	return r, nil
}

func (l *library) start(ctx context.Context, t target, shapes []shape) (*regression, error) {
	terms, err := l.terms(ctx, shapes)
	if err != nil {
		return nil, err
	}
	r := newRegression(l.on, t)
	for _, t := range terms {
		r = r.with(t, r.size*r.size)
	}
	return &r, r.reestimate(ctx, 4)
}

// penalty is the log evidence that a term must add.
func (r *regression) penalty(s shape) float64 {
	penalty := (termPenalty + windowPenalty*float64(len(r.y))) * (1 + 0.5*float64(len(s.kernels)))
	if s.input != none && len(s.kernels) > 0 {
		return 2 * penalty // A policy exploits a false bump in G more than one in f.
	}
	return penalty
}

// candidate is a term, and its gain less its penalty.
type candidate struct {
	term              *term
	netGain, variance float64
}

// ranked returns the shapes that are worth their penalty, best first.
func (l *library) ranked(ctx context.Context, r *regression, shapes []shape) ([]candidate, error) {
	terms, err := l.terms(ctx, shapes)
	if err != nil {
		return nil, err
	}
	ranked := make([]candidate, len(terms))
	err = parallel.Each(ctx, len(terms), func(k int) {
		if !slices.Contains(r.terms, terms[k]) {
			gain, variance := r.gain(ctx, terms[k])
			ranked[k] = candidate{terms[k], gain - r.penalty(shapes[k]), variance}
		}
	})
	ranked = slices.DeleteFunc(ranked, func(o candidate) bool { return !(o.netGain > 0) })
	slices.SortStableFunc(ranked, func(a, b candidate) int { return cmp.Compare(b.netGain, a.netGain) })
	return ranked, err
}

// add takes the likeliest term that also predicts blocks which it was not fitted to.
func (l *library) add(ctx context.Context, r *regression, mechanical bool) (bool, error) {
	ranked, err := l.ranked(ctx, r, l.additions(mechanical))
	if err != nil || len(ranked) == 0 {
		return false, err
	}
	before, err := r.loss(ctx)
	if err != nil {
		return false, err
	}
	for _, o := range ranked[:min(len(ranked), mostTries)] {
		larger := r.with(o.term, o.variance)
		if err := larger.solve(ctx); err != nil {
			return false, err
		}
		if after, err := larger.loss(ctx); err != nil {
			return false, err
		} else if before-after > r.penalty(o.term.shape)/2 {
			*r = larger
			return true, r.reestimate(ctx, 2)
		}
	}
	return false, nil
}

// loss is the Cauchy loss of cross-validation, in units of log likelihood.
func (r *regression) loss(ctx context.Context) (sum float64, err error) {
	misses, err := r.crossValidate(ctx)
	for _, miss := range misses {
		sum += cauchyWidth * cauchyWidth / 2 * math.Log1p(math.Pow(miss/(cauchyWidth*r.noise), 2))
	}
	return sum, err
}

// revise takes out each term in turn, and puts back the best of it and its neighbours, if any is worth its penalty.
func (l *library) revise(ctx context.Context, r *regression, fixed int, mechanical bool) error {
	for range len(r.terms) - fixed {
		old, rest := r.terms[fixed], r.without(fixed)
		if err := rest.solve(ctx); err != nil {
			return err
		}
		ranked, err := l.ranked(ctx, &rest, append([]shape{old.shape}, l.neighbours(old.shape, mechanical)...))
		if err != nil {
			return err
		}
		*r = rest
		if len(ranked) > 0 {
			*r = rest.with(ranked[0].term, ranked[0].variance)
		}
	}
	return r.reestimate(ctx, 2)
}
