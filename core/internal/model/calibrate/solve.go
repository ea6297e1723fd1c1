package calibrate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/base/parallel"
)

// linearised is χ² near the present parameters: ‖misses + Jᵀδ‖², where δ is in each parameter's Unit.
type linearised struct {
	*Fit
	pass     *pass
	varied   []int // indices of parameters; all else here is indexed like this
	misses   []float64
	jacobian *mat.Dense
	gram     *mat.Dense // J Jᵀ
	gradient []float64  // J·misses
}

func (f *Fit) linearise(ctx context.Context, vary func(Parameter) bool) (*linearised, error) {
	values := f.values()
	here := f.newPredictor(values)
	if here == nil {
		return nil, ErrNoFit
	}
	l := &linearised{Fit: f, pass: here.filter(f.Pieces)}
	l.misses = floats.MulTo(make([]float64, len(l.pass.weights)), l.pass.weights, l.pass.innovations)
	for k, p := range f.all {
		if vary(p) {
			l.varied = append(l.varied, k)
		}
	}
	count := len(l.varied)
	if count == 0 || !small.Finite(l.misses) {
		return nil, ErrNoFit
	}
	l.jacobian, l.gram = mat.NewDense(count, len(l.misses), nil), mat.NewDense(count, count, nil)
	err := parallel.Each(ctx, count, func(c int) {
		moved, k := slices.Clone(values), l.varied[c]
		moved[k] += differenceStep * f.all[k].Unit
		if p := f.newPredictor(moved); p != nil {
			floats.Scale(1/differenceStep, floats.SubTo(l.jacobian.RawRowView(c), p.replay(l.pass), l.misses))
		}
	})
	if err != nil {
		return nil, err
	}
	if !small.Finite(l.jacobian.RawMatrix().Data) {
		return nil, ErrNoFit
	}
	l.gradient = make([]float64, count)
	linalg.MulVec(l.gradient, l.jacobian, l.misses)
	return l, linalg.Gram(ctx, l.gram, l.jacobian.T())
}

// minimise returns the best values under the linearisation, and their χ² less that of the present misses.
// Only the free parameters move, within their bounds. Optional ones that are not free go to 0.
func (l *linearised) minimise(free []bool, damping float64) (values []float64, change float64) {
	values, free = l.values(), slices.Clone(free)
	delta := make([]float64, len(l.varied))
	for c, k := range l.varied {
		if !free[c] {
			delta[c] = -values[k] / l.all[k].Unit
		}
	}
	// Each round pins the parameter that is furthest past its bound.
	for range l.varied {
		l.solveFor(delta, free, damping)
		worst, furthest, bound := -1, 0.0, 0.0
		for c, k := range l.varied {
			p := l.all[k]
			within := (p.Within.Clip(p.Value+delta[c]*p.Unit) - p.Value) / p.Unit
			if past := math.Abs(within - delta[c]); free[c] && past > max(furthest, 1e-12) {
				worst, furthest, bound = c, past, within
			}
		}
		if worst < 0 {
			break
		}
		free[worst], delta[worst] = false, bound
	}
	for c, k := range l.varied {
		p := l.all[k]
		values[k] = p.Within.Clip(p.Value + delta[c]*p.Unit)
		change += delta[c] * (2*l.gradient[c] + floats.Dot(l.gram.RawRowView(c), delta))
	}
	return values, change + l.priorLoss(values)
}

// solveFor sets the free entries of δ from the normal equations, given the others.
func (l *linearised) solveFor(delta []float64, free []bool, damping float64) {
	var moving []int
	for c := range free {
		if free[c] {
			moving, delta[c] = append(moving, c), 0
		}
	}
	size := len(moving)
	system, step := make([]float64, size*size), make([]float64, size)
	for row, c := range moving {
		p, gram := l.all[l.varied[c]], l.gram.RawRowView(c)
		for column, other := range moving {
			system[row*size+column] = gram[other]
		}
		precision := square(p.Unit / p.Prior)
		system[row*(size+1)] += precision + (damping+1e-12)*gram[c]
		step[row] = -l.gradient[c] - floats.Dot(gram, delta) - precision*(p.Value-p.Centre)/p.Unit
	}
	small.Solve(system, step, 1)
	for row, c := range moving {
		delta[c] = step[row]
	}
}

func (f *Fit) priorLoss(values []float64) (sum float64) {
	for k, p := range f.all {
		if p.Prior > 0 {
			sum += square((values[k] - p.Centre) / p.Prior)
		}
	}
	return sum
}

// iterate takes one step of Levenberg–Marquardt, and returns by how much χ² fell.
func (f *Fit) iterate(ctx context.Context) (fall float64, err error) {
	l, err := f.linearise(ctx, func(p Parameter) bool { return p.Free })
	if err != nil {
		return 0, err
	}
	before := floats.Dot(l.misses, l.misses) + f.priorLoss(f.values())
	for _, damping := range [...]float64{0, 1e-4, 1e-2, 0.3, 10} {
		values, _ := l.minimise(slices.Repeat([]bool{true}, len(l.varied)), damping)
		if after := l.score(values); after < before {
			f.set(values)
			return before - after, nil
		}
	}
	return 0, nil
}

// score returns χ² with the gains of the linearisation.
func (l *linearised) score(values []float64) float64 {
	p := l.newPredictor(values)
	if p == nil {
		return math.Inf(1)
	}
	misses := p.replay(l.pass)
	return floats.Dot(misses, misses) + l.priorLoss(values)
}

func (f *Fit) set(values []float64) {
	for k, value := range values {
		f.all[k].Value = value
	}
}

// converge alternates between the parameters and the noise levels, until neither changes much.
func (f *Fit) converge(ctx context.Context) error {
	const settled = 0.6 // the logarithm of a noise level's change
	change := math.Inf(1)
	for range mostIterations {
		fall, err := f.iterate(ctx)
		if err != nil || change < settled && fall < leastGain {
			return err
		}
		if change >= settled || fall > 10*leastGain {
			change, err = f.tuneNoise(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
