package calibrate

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/numeric/lsq"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// Member is a rig that explains the logs about as well as the best fit.
type Member struct {
	Dynamics model.Dynamics
	Flaws    *flaws.Set
	Step     float64 // in which RK4 is stable on it, in seconds
}

// Ensemble draws from the Laplace approximation of the posterior, in opposite pairs. The parameters that were left
// out are drawn too: the logs allow them wherever they would have had no effect on the logs.
func (f *Fit) Ensemble(ctx context.Context, count int) ([]Member, error) {
	l, err := f.linearise(ctx, func(p Parameter) bool { return p.Free || p.FixedPrior > 0 })
	if err != nil {
		return nil, err
	}
	size, correlation := len(l.varied), l.correlation()
	precision := mat.NewSymDense(size, nil)
	precision.SymOuterK(1/correlation, l.jacobian)
	for c, k := range l.varied {
		p := f.all[k]
		if !p.Free {
			p.Prior = p.FixedPrior
		}
		precision.SetSym(c, c, precision.At(c, c)*(1+lsq.LeastDamping)+square(p.Unit/p.Prior))
	}
	var factor mat.Cholesky
	if !factor.Factorize(precision) {
		return nil, ErrNoFit
	}
	random, members := rand.New(rand.NewPCG(uint64(f.Spec.Solver.Seed), 0)), []Member(nil)
	for range count / 2 {
		normal, delta := mat.NewVecDense(size, nil), mat.NewVecDense(size, nil)
		for c := range size {
			normal.SetVec(c, random.NormFloat64())
		}
		_ = delta.SolveVec(factor.RawU(), normal) // It only warns of a large condition number.
		members = append(members, l.member(delta.RawVector().Data, 1), l.member(delta.RawVector().Data, -1))
	}
	return members, nil
}

// member moves the parameters by a multiple of δ, which is halved until the model is possible.
func (l *linearised) member(delta []float64, multiple float64) Member {
	for ; ; multiple /= 2 {
		values := slices.Clone(l.values())
		for c, k := range l.varied {
			values[k] += multiple * delta[c] * l.all[k].Unit
			// A friction below 0 stands for the other kinds that moved with it, but a delay cannot be simulated.
			if k >= l.flawsAt {
				values[k] = l.all[k].Within.Clip(values[k])
			}
		}
		if dynamics := l.Build(values[:l.flawsAt], l.step); dynamics != nil {
			return Member{dynamics, l.flawsOf(values), l.step}
		}
	}
}
