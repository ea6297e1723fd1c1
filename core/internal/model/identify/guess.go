package identify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/core/internal/numeric/lsq"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/problem"
)

// balance is the weak form of the equations of motion, Φᵢw = 0 for each joint i, in which to find a first guess.
// The likelihood of the accelerations, for N windows, is
//
//	−log L = N Σᵢ log ‖Φᵢw‖ − N·mean log det M(w).
//
// The determinant keeps a joint that no input drives from meeting its equation with weights of zero.
type balance struct {
	mechanics.Structure
	spec     *problem.Spec
	features []*mat.Dense // Φᵢ, with a row for each window
	grams    []*mat.Dense // ΦᵢᵀΦᵢ/N, with robust weights
	masses   [][]float64  // for each joint, the mean of Mᵢᵢ for each term
	floors   []float64    // for each joint, the least error of its acceleration that is believed
	states   [][]float64  // a few of the logs'
}

// guess is some of a balance's terms, with weights for all.
type guess struct {
	terms   []int
	weights []float64
	loss    float64 // −log L / N
}

func newBalance(ctx context.Context, spec *problem.Spec, s mechanics.Structure, on windows) *balance {
	n, width := len(s.Joints), len(s.Terms)
	b := &balance{Structure: s, spec: spec, states: evenly(on.middles(), massStates)}
	for _, joint := range s.Joints {
		b.features = append(b.features, mat.NewDense(len(on), width, nil))
		b.grams, b.masses = append(b.grams, mat.NewDense(width, width, nil)), append(b.masses, make([]float64, width))
		b.floors = append(b.floors, guessFloor*sizeAt(0.9, on.target(joint.Velocity).first)+1e-100)
	}
	forces, acceleration := make([]float64, n*width), make([]float64, n)
	for k, w := range on {
		for _, at := range w.nodes {
			for i, joint := range s.Joints {
				acceleration[i] = at.rate[joint.Velocity]
			}
			s.Features(forces, at.x, acceleration, at.u)
			for i := range n {
				floats.AddScaled(b.features[i].RawRowView(k), at.weight, forces[i*width:(i+1)*width])
			}
		}
	}
	mass := make([]float64, n*n)
	for e, t := range s.Terms {
		one := mechanics.Structure{Joints: s.Joints, Terms: []mechanics.Term{t}}
		for _, x := range b.states {
			one.Mass(mass, []float64{1}, x)
			b.masses[t.Row][e] += mass[t.Row*(n+1)] / float64(len(b.states))
		}
	}
	b.reweigh(ctx, nil)
	for range robustRounds {
		b.reweigh(ctx, b.solve(b.all()).weights)
	}
	return b
}

func (b *balance) all() []int {
	terms := make([]int, len(b.Terms))
	for e := range terms {
		terms[e] = e
	}
	return terms
}

// reweigh sets the Gram matrices, with Cauchy's weights for the misses of some weights, if they are not nil.
func (b *balance) reweigh(ctx context.Context, weights []float64) {
	for i, features := range b.features {
		count, _ := features.Dims()
		misses, scaled := make([]float64, count), mat.DenseCopyOf(features)
		if weights != nil && small.Finite(weights) {
			linalg.MulVec(misses, features, weights)
		}
		width := cauchyWidth*sizeAt(oneSigma, misses) + 1e-300
		for k, miss := range misses {
			floats.Scale(1/math.Hypot(1, miss/width)/math.Sqrt(float64(count)), scaled.RawRowView(k))
		}
		_ = linalg.Gram(ctx, b.grams[i], scaled) // The caller looks at ctx.
	}
}

// solve maximises the likelihood with det M taken as Π Mᵢᵢ. For given noises σᵢ, its stationary points obey
// (Σ Gᵢ/σᵢ²) w = Σ mᵢ/(mᵢ·w), where mᵢ·w is the mean of Mᵢᵢ. The iteration alternates between the two.
func (b *balance) solve(terms []int) guess {
	n, size := len(b.Joints), len(terms)
	g := guess{terms: terms, weights: make([]float64, len(b.Terms))}
	masses, variances := make([]float64, n), make([]float64, n)
	for i, floor := range b.floors {
		masses[i], variances[i] = 1/(floor*floor), 1/(floor*floor*guessFloor*guessFloor)
	}
	system, w := make([]float64, size*size), make([]float64, size)
	for range guessIterations {
		clear(system)
		clear(w)
		for i, gram := range b.grams {
			for r, e := range terms {
				w[r] += b.masses[i][e] / masses[i]
				row, prior := gram.RawRowView(e), b.masses[i][e]*b.floors[i]*b.floors[i]
				for c, other := range terms {
					system[r*size+c] += (row[other] + prior*b.masses[i][other]) / variances[i]
				}
			}
		}
		for r := range size {
			system[r*(size+1)] = system[r*(size+1)]*(1+guessRidge) + 1e-300
		}
		small.Solve(system, w, 1)
		for r, e := range terms {
			g.weights[e] = w[r]
		}
		for i := range n {
			masses[i] = math.Abs(floats.Dot(b.masses[i], g.weights))
			variances[i] = b.variance(i, &g)
		}
	}
	for i := range n {
		g.loss += math.Log(variances[i]/(masses[i]*masses[i])) / 2
	}
	return g
}

func (b *balance) variance(i int, g *guess) float64 {
	sum := math.Pow(b.floors[i]*floats.Dot(b.masses[i], g.weights), 2)
	for _, e := range g.terms {
		sum += g.weights[e] * floats.Dot(b.grams[i].RawRowView(e), g.weights)
	}
	return sum
}

// score returns a fit of some terms, whose loss has the true determinant and the terms' costs.
func (b *balance) score(terms []int, box [][]float64) guess {
	g := b.solve(terms)
	s, weights := pick(b.Structure, g.weights, terms)
	for i := range b.Joints {
		g.loss += math.Log(math.Abs(floats.Dot(b.masses[i], g.weights)))
	}
	g.loss -= s.MeanLogDet(weights, b.states)
	count, _ := b.features[0].Dims()
	for _, t := range s.Terms {
		g.loss += termCost(t) * (guessShare + guessGain/float64(count))
	}
	if math.IsNaN(g.loss + s.MeanLogDet(weights, box)) {
		g.loss = math.Inf(1)
	}
	return g
}

// choose returns the best fit that stepwise regression finds, from the terms that every robot has.
func (b *balance) choose(ctx context.Context) guess {
	box, first := space.Draw(b.spec, boxStates, 0, 0), make([]bool, len(b.Terms))
	for e, t := range b.Terms {
		first[e] = termCost(t) == 0
	}
	fit := func(chosen []bool) guess {
		terms := slices.DeleteFunc(b.all(), func(e int) bool { return !chosen[e] })
		if len(terms) > mostGuessed || ctx.Err() != nil {
			return guess{loss: math.Inf(1)}
		}
		return b.score(terms, box)
	}
	optional := slices.DeleteFunc(b.all(), func(e int) bool { return first[e] })
	return fit(lsq.Stepwise(first, optional, guessShare/10, func(chosen []bool) float64 { return fit(chosen).loss }))
}

// pick returns some of a structure's terms, with their weights.
func pick(s mechanics.Structure, weights []float64, terms []int) (picked mechanics.Structure, kept []float64) {
	picked.Joints = s.Joints
	for _, e := range terms {
		picked.Terms, kept = append(picked.Terms, s.Terms[e]), append(kept, weights[e])
	}
	return picked, kept
}
