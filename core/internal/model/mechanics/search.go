package mechanics

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Fit returns the mechanical model that best explains some samples, which may be far from exact.
// It returns nil if the system is not mechanical, or ctx has ended. Any first part of the samples should be
// spread as widely as the whole. nonaffine lists the inputs that are not affine.
func Fit(ctx context.Context, spec *problem.Spec, samples []model.Sample, nonaffine ...int) *Model {
	joints, linear := detect(spec, samples)
	if joints == nil {
		return nil
	}
	s := search{regression: newRegression(spec, samples), nonaffine: nonaffine, best: noFit}
	s.run(ctx, joints)
	if math.IsInf(s.best.miss, 1) {
		return nil
	}
	f := s.prune(ctx, s.best)
	if !s.definite(&f) {
		f = s.best
	}
	m := &Model{Structure: f.Structure, Weights: f.weights, Linear: linear}
	m.normalise()
	if ctx.Err() != nil || m.Prepare(spec) != nil {
		return nil
	}
	return m
}

// search tries dictionaries, the likeliest first, until one is exact.
type search struct {
	*regression
	nonaffine []int
	best      fit
}

func (s *search) run(ctx context.Context, joints []Joint) {
	n := len(joints)
	if n >= maxPermuted {
		s.try(ctx, planar(s.spec, joints), 1)
	}
	joints = FindChain(s.spec, joints, func(joints []Joint, reordered bool) bool {
		if reordered {
			return s.try(ctx, Chain(s.spec, joints), stalled)
		}
		return s.try(ctx, Chain(s.spec, joints), 1)
	})
	s.try(ctx, Chain(s.spec, joints).withNonlinearSprings(s.spec), worthLarger)
	for _, joints := range types(s.spec, joints) {
		s.try(ctx, dictionary(s.spec, joints, absolute), stalled)
	}
	if len(s.spec.Inputs) > 0 {
		for _, joints := range types(s.spec, joints) {
			s.try(ctx, dictionary(s.spec, joints, absolute).withThrusters(s.spec), worthLarger)
		}
		s.try(ctx, Chain(s.spec, joints).withThrusters(s.spec), worthLarger)
	}
	if n < maxPermuted {
		s.try(ctx, dictionary(s.spec, joints, general), worthLarger)
	}
}

// try keeps a dictionary whose error is under a share of the best so far, and reports whether it did.
func (s *search) try(ctx context.Context, terms Structure, share float64) bool {
	if s.best.miss <= exactError || ctx.Err() != nil {
		return false
	}
	terms = terms.withInputPowers(s.spec, s.nonaffine)
	for _, e := range terms.dry() {
		for _, k := range s.best.dry() {
			if s.best.velocity(k) == terms.velocity(e) {
				terms.Terms[e].Width = s.best.Terms[k].Width
			}
		}
	}
	f := s.solve(ctx, terms)
	if f.miss*worthLarger >= s.best.miss { // Refining seldom gains so much.
		return false
	}
	f = s.refine(ctx, f)
	if f.miss >= share*s.best.miss || !s.definite(&f) {
		return false
	}
	s.best = f
	return true
}

// definite reports whether M is positive definite in and around the ranges.
func (s *search) definite(f *fit) bool {
	box := make([]problem.Interval, len(s.spec.States))
	for i, state := range s.spec.States {
		margin := massMargin * state.Range.Width()
		box[i] = problem.Interval{Low: state.Range.Low - margin, High: state.Range.High + margin}
	}
	return !math.IsNaN(f.MeanLogDet(f.weights, space.Scatter(box, massChecks, 0, 0)))
}

// normalise scales the weights so that the largest of B has size 1. If the inputs are efforts, the rest are
// then in physical units.
func (m *Model) normalise() {
	largest := 0.0
	for e, t := range m.Terms {
		if t.Kind == Input {
			largest = max(largest, math.Abs(m.Weights[e]))
		}
	}
	if largest == 0 {
		largest = floats.Norm(m.Weights, math.Inf(1))
	}
	floats.Scale(1/largest, m.Weights)
}
