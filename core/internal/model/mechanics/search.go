package mechanics

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Fit returns the mechanical model that best explains some samples, which may be far from exact.
// It returns nil if the system is not mechanical, or ctx has ended. Any first part of the samples should be
// spread as widely as the whole. curved lists the inputs that are not affine.
func Fit(ctx context.Context, spec *problem.Spec, samples []model.Sample, curved ...int) *Model {
	joints, linear := detect(spec, samples)
	if joints == nil {
		return nil
	}
	s := search{regression: newRegression(spec, joints, samples), curved: curved, best: noFit}
	s.run(ctx, joints)
	if math.IsInf(s.best.miss, 1) {
		return nil
	}
	f := s.prune(ctx, s.best)
	if !s.regular(&f) {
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
	curved []int
	best   fit
}

func (s *search) run(ctx context.Context, joints []Joint) {
	n := len(joints)
	if n >= maxPermuted {
		s.try(ctx, planar(s.spec, joints), 1)
	}
	orders := [][]int{combin.IndexToPermutation(nil, 0, n, n)}
	if n <= maxPermuted {
		orders = combin.Permutations(n, n)
	}
	degree := serial(orders[0])
	joints = s.tryTypes(ctx, joints, degree, 1)
	reordered := false
	for _, order := range orders[1:] {
		if s.try(ctx, dictionary(s.spec, joints, serial(order)), stalled) {
			degree, reordered = serial(order), true
		}
	}
	if reordered {
		joints = s.tryTypes(ctx, joints, degree, stalled)
	}
	s.try(ctx, dictionary(s.spec, joints, degree).withCurvedSprings(s.spec), worthLarger)
	s.tryTypes(ctx, joints, absolute, stalled)
	if len(s.spec.Inputs) > 0 {
		for _, joints := range s.types(joints) {
			s.try(ctx, dictionary(s.spec, joints, absolute).withThrusters(s.spec), worthLarger)
		}
		s.try(ctx, dictionary(s.spec, joints, degree).withThrusters(s.spec), worthLarger)
	}
	if n < maxPermuted {
		s.try(ctx, dictionary(s.spec, joints, general), worthLarger)
	}
}

// types returns each way to make the joints revolute or prismatic. One that is periodic can only be revolute.
func (s *search) types(joints []Joint) [][]Joint {
	all := [][]Joint{joints}
	for i, joint := range joints {
		if joint.Position == Cyclic || s.spec.States[joint.Position].Periodic || len(joints) > maxPermuted {
			continue
		}
		for _, other := range all {
			other = slices.Clone(other)
			other[i].Prismatic = !other[i].Prismatic
			all = append(all, other)
		}
	}
	return all
}

// tryTypes returns the joints of the best fit that it finds, or else those that it was given.
func (s *search) tryTypes(ctx context.Context, joints []Joint, degree shape, share float64) []Joint {
	for _, other := range s.types(joints) {
		if s.try(ctx, dictionary(s.spec, other, degree), share) {
			joints = other
		}
	}
	return joints
}

// try keeps a dictionary whose error is under a share of the best so far, and reports whether it did.
func (s *search) try(ctx context.Context, terms Structure, share float64) bool {
	if s.best.miss <= exactError || ctx.Err() != nil {
		return false
	}
	terms = terms.withCurves(s.spec, s.curved)
	for _, e := range terms.dry() {
		for _, k := range s.best.dry() {
			if s.best.Terms[k].Row == terms.Terms[e].Row {
				terms.Terms[e].Width = s.best.Terms[k].Width
			}
		}
	}
	f := s.solve(ctx, terms)
	if f.miss*worthLarger >= s.best.miss { // Polishing seldom gains so much.
		return false
	}
	f = s.polish(ctx, f)
	if f.miss >= share*s.best.miss || !s.regular(&f) {
		return false
	}
	s.best = f
	return true
}

// regular reports whether M is positive definite in and around the ranges.
func (s *search) regular(f *fit) bool {
	box, inverse := make([]problem.Interval, len(s.spec.States)), make([]float64, len(f.Joints)*len(f.Joints))
	for i, state := range s.spec.States {
		margin := massMargin * state.Range.Width()
		box[i] = problem.Interval{Low: state.Range.Low - margin, High: state.Range.High + margin}
	}
	singular := func(x []float64) bool { return !f.invertMass(inverse, x) }
	return !slices.ContainsFunc(space.Scatter(box, massChecks, 0, 0), singular)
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
