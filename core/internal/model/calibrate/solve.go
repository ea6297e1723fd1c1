package calibrate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/lsq"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/problem"
)

// linearised is χ² near the present parameters: ‖misses + Jᵀδ‖², where δ is in each parameter's Unit.
type linearised struct {
	*Fit
	pass     *pass
	varied   []int // indices of parameters; all else here is indexed like this
	misses   []float64
	jacobian *mat.Dense
	local    *lsq.Model // half of χ² and of the priors' loss
}

func (f *Fit) linearise(ctx context.Context, vary func(Parameter) bool) (*linearised, error) {
	values := f.values()
	here := f.newPredictor(values)
	if here == nil {
		return nil, ErrNoFit
	}
	l := &linearised{Fit: f, pass: here.filter(f.Segments)}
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
	l.jacobian = mat.NewDense(count, len(l.misses), nil)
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
	l.local, err = lsq.Linear(ctx, l.jacobian.T(), l.misses)
	for c, k := range l.varied {
		p := f.all[k]
		l.local.Row(c)[c] += square(p.Unit / p.Prior)
		l.local.Gradient[c] += p.Unit * (p.Value - p.Centre) / square(p.Prior)
	}
	return l, err
}

// bound lets the free parameters move within their bounds, and sends the others to 0.
func (l *linearised) bound(free []bool) *lsq.Model {
	for c, k := range l.varied {
		p := l.all[k]
		if !free[c] {
			p.Within = problem.Interval{}
		}
		l.local.Lower[c], l.local.Upper[c] = (p.Within.Low-p.Value)/p.Unit, (p.Within.High-p.Value)/p.Unit
	}
	return l.local
}

// moved returns all the values after a step.
func (l *linearised) moved(delta []float64) []float64 {
	values := l.values()
	for c, k := range l.varied {
		values[k] = l.all[k].Within.Clip(values[k] + delta[c]*l.all[k].Unit)
	}
	return values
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
	l.bound(slices.Repeat([]bool{true}, len(l.varied))).Step(ctx, lsq.LeastDamping, func(delta []float64) bool {
		values := l.moved(delta)
		if after := l.score(values); after < before {
			f.set(values)
			fall = before - after
		}
		return fall > 0
	})
	return fall, ctx.Err()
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
