// Package hanging finds where a machine lies when it is switched on: the start that matters most.
package hanging

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// mostAngles bounds the search, which doubles with each.
const mostAngles = 8

type pose struct {
	x            []float64
	cost, growth float64
}

// State returns a state at rest with some of its angles turned by half a turn. Of those that cost more
// than the cheapest, it is the most stable, and then the costliest: a double pendulum costs most when it is
// folded, and does not hang so. Costs within negligible are equal. If all are, it returns rest and false.
func State(spec *problem.Spec, system integrate.System, rest []float64, negligible float64) (x []float64, found bool) {
	poses := halfTurns(spec, rest)
	cost, least, fastest := spec.StateCost.Evaluator(), math.Inf(1), 0.0
	for k := range poses {
		p := &poses[k]
		p.cost, p.growth = cost.Value(spec.Wrap(slices.Clone(p.x), p.x)), Growth(spec, system, p.x)
		least, fastest = min(least, p.cost), max(fastest, p.growth)
	}
	poses = slices.DeleteFunc(poses, func(p pose) bool { return !(p.cost > least+negligible) })
	if len(poses) == 0 {
		return slices.Clone(rest), false
	}
	calmest := slices.MinFunc(poses, func(a, b pose) int { return cmp.Compare(a.growth, b.growth) }).growth
	poses = slices.DeleteFunc(poses, func(p pose) bool { return p.growth > calmest+fastest/10 })
	best := poses[0]
	for _, p := range poses {
		if p.cost > best.cost+negligible {
			best = p
		}
	}
	return best.x, true
}

func halfTurns(spec *problem.Spec, rest []float64) []pose {
	poses := []pose{{x: slices.Clone(rest)}}
	for i, state := range spec.States {
		if !state.Periodic || len(poses) == 1<<mostAngles {
			continue
		}
		for _, p := range poses {
			turned := slices.Clone(p.x)
			turned[i] += math.Pi
			poses = append(poses, pose{x: turned})
		}
	}
	return poses
}

// Growth returns how fast the undriven system falls away from x, or 0 if that cannot be measured.
func Growth(spec *problem.Spec, system integrate.System, x []float64) (rate float64) {
	u := spec.RestingInput()
	jacobian, failed := mat.NewDense(len(x), len(x), nil), false
	fd.Jacobian(jacobian, func(dst, x []float64) {
		failed = failed || system.Derivative(dst, x, u) != nil
	}, x, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-3})
	var eigen mat.Eigen
	if sum := mat.Sum(jacobian); failed || math.IsNaN(sum-sum) || !eigen.Factorize(jacobian, mat.EigenNone) {
		return 0
	}
	for _, value := range eigen.Values(nil) {
		rate = max(rate, real(value))
	}
	return rate
}
