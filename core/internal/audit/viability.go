package audit

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/khjb/khjb/core/internal/goal"
	"github.com/khjb/khjb/core/internal/plant"
	"github.com/khjb/khjb/core/internal/small"
	"github.com/khjb/khjb/internal/spec/hanging"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	// The search for a way to stay inside looks twice as far ahead as the run took to leave, within these
	// bounds in 1/Pace, and no further than viabilityGrowth e-foldings of an unstable system. Past that it
	// would miss the narrow ways, and so excuse a policy that could have done better.
	shortestViability, longestViability, viabilityGrowth = 2.5, 20, 4

	viabilityKnots  = 6    // of each input, which is constant between them
	viabilitySteps  = 5    // states looked at between two knots
	viabilityTrials = 1500 // input sequences tried, for each input
	// unlimitedInput stands for an input without limits, in units of the most that could pay.
	unlimitedInput = 10
)

// escapeFrom asks whether a run's start is outside the viability kernel of the ranges and limits: whether
//
//	min over u(·) of  max over t of  the distance of x(t) outside them
//
// is positive. If so, it names what even the best inputs cannot keep. Otherwise it returns "".
func escapeFrom(p *plant.Plant, g *goal.Goal, r *run) string {
	x, m := r.state, len(p.Spec.Inputs)
	if m == 0 {
		return ""
	}
	growth := max(hanging.Growth(p.Spec, p, x), hanging.Growth(p.Spec, p, g.Centre()))
	horizon := max(shortestViability/p.Pace, min(2*r.exit, longestViability/p.Pace, viabilityGrowth/growth))
	s := search{plant: p, horizon: horizon, start: x, least: math.Inf(1), x: slices.Clone(x), u: make([]float64, m)}
	// A system that is about to leave is most often saved by a full input one way.
	for corner := range 1 << m {
		levels := make([]float64, m*viabilityKnots)
		for k := range levels {
			levels[k] = float64(corner>>(k%m)&1*2 - 1)
		}
		s.excursion(levels)
	}
	for _, from := range [][]float64{slices.Clone(s.best), make([]float64, m*viabilityKnots)} {
		if s.least <= 0 || from == nil {
			continue
		}
		task := optimize.Problem{Func: s.excursion, Status: s.status}
		settings := &optimize.Settings{FuncEvaluations: viabilityTrials * m, Converger: optimize.NeverTerminate{}}
		method := &optimize.CmaEsChol{InitStepSize: 0.5, Src: rand.NewPCG(0, Stream)}
		_, _ = optimize.Minimize(task, from, settings, method) // The search keeps its own best.
	}
	// Inputs that cannot save a start press on their limits from the first. If these do not, the search has failed.
	if s.least <= 0 || s.best == nil || floats.Norm(s.best[:m], math.Inf(1)) < 0.95 {
		return ""
	}
	return s.name
}

type search struct {
	plant       *plant.Plant
	horizon     float64
	start, x, u []float64

	least float64
	best  []float64
	name  string // of what the best sequence leaves
}

func (s *search) status() (optimize.Status, error) {
	if s.least <= 0 {
		return optimize.Success, nil
	}
	return optimize.NotTerminated, nil
}

// excursion follows inputs given as levels from −1 to 1, and returns how far outside the state goes.
func (s *search) excursion(levels []float64) float64 {
	p := s.plant
	span := max(p.Spec.Period, s.horizon/viabilityKnots)
	worst, name := math.Inf(-1), ""
	copy(s.x, s.start)
	for k := range viabilityKnots * viabilitySteps {
		for j, input := range p.Spec.Inputs {
			low, high := input.Limits.Clip(-unlimitedInput*p.Reach[j]), input.Limits.Clip(unlimitedInput*p.Reach[j])
			s.u[j] = low + (high-low)*(1+max(-1, min(1, levels[k/viabilitySteps*len(s.u)+j])))/2
		}
		p.Flow(s.x, s.u, span/viabilitySteps)
		if !small.Finite(s.x) || worst > 1 {
			// Later is better, which leads the search the right way.
			worst = 3 - float64(k)/(viabilityKnots*viabilitySteps)
			break
		}
		if depth, what := outside(p, s.x); depth > worst {
			worst, name = depth, what
		}
		if p.Finished(s.x) {
			break
		}
	}
	if worst < s.least {
		s.least, s.best, s.name = worst, slices.Clone(levels), name
	}
	return worst
}

// outside returns how far x is outside the ranges and limits, as a share of the range, and which it is furthest
// outside. The distance is negative inside.
func outside(p *plant.Plant, x []float64) (depth float64, name string) {
	depth = -1
	for i := range x {
		state := &p.Spec.States[i]
		if state.Periodic || state.Saturates {
			continue
		}
		low, high := max(state.Range.Low, state.Limits.Low), min(state.Range.High, state.Limits.High)
		d := max(low-x[i], x[i]-high) / state.Range.Width()
		if d > depth && (state.Limits != problem.Unbounded || p.Matters(i)) {
			depth, name = d, state.Name
		}
	}
	return depth, name
}
