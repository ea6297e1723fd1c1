package calibrate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/numeric/lsq"
	"github.com/khjb/khjb/core/internal/numeric/small"
)

// choose frees the optional parameters that earn their cost, and sets the others to 0. It is stepwise regression
// on the linearisation, with exchanges, so it needs one Jacobian in all. It reports whether anything changed.
func (f *Fit) choose(ctx context.Context) (bool, error) {
	l, err := f.linearise(ctx, func(p Parameter) bool { return p.Free || p.Cost > 0 })
	if err != nil {
		return false, err
	}
	was, optional := make([]bool, len(l.varied)), []int(nil)
	for c, k := range l.varied {
		was[c] = f.all[k].Free
		if f.all[k].Cost > 0 {
			optional = append(optional, c)
		}
	}
	chiSquare := floats.Dot(l.misses, l.misses)
	penalty := leastGain*l.correlation() + leastShare*chiSquare
	free := lsq.Stepwise(was, optional, converged, func(free []bool) float64 { return l.criterion(ctx, free, penalty) })
	if slices.Equal(free, was) {
		return false, ctx.Err()
	}
	// The linearisation may not reach as far as its own minimum.
	var best []float64
	least := math.Inf(1)
	for _, damping := range [...]float64{lsq.LeastDamping, 1e-3, 0.1, 10} {
		if delta := l.bound(free).Solve(ctx, damping); delta != nil {
			if score := l.score(l.moved(delta)); score < least {
				best, least = l.moved(delta), score
			}
		}
	}
	if !(least < 2*chiSquare+f.priorLoss(f.values())) {
		return false, ctx.Err()
	}
	f.set(best)
	for c, k := range l.varied {
		f.all[k].Free = free[c]
		if !free[c] {
			f.all[k].Value = 0
		}
	}
	return true, ctx.Err()
}

// criterion is the least change of χ², and the penalty of the optional parameters that are free.
func (l *linearised) criterion(ctx context.Context, free []bool, penalty float64) float64 {
	const tooSmall = 1e12 // more than any gain
	delta := l.bound(free).Solve(ctx, lsq.LeastDamping)
	if delta == nil {
		return math.Inf(1)
	}
	values, total := l.moved(delta), 2*l.local.Change(delta)
	for c, k := range l.varied {
		if p := l.all[k]; free[c] && math.Abs(values[k]) < p.Least {
			total += tooSmall
		} else if free[c] {
			total += p.Cost * penalty
		}
	}
	return total
}

// correlation returns the factor by which the parameters' variances exceed those for independent innovations.
// It is the mean eigenvalue of H⁻¹B in the sandwich estimator H⁻¹BH⁻¹, where B sums the gradient by blocks.
func (l *linearised) correlation() float64 {
	var rows [][]float64
	for c, k := range l.varied {
		if l.all[k].Free {
			rows = append(rows, l.jacobian.RawRowView(c))
		}
	}
	size, block := len(rows), blockSteps*len(l.read)
	h, b, gradient := make([]float64, size*size), make([]float64, size*size), make([]float64, size)
	for from := 0; from < len(l.misses); from += block {
		to := min(from+block, len(l.misses))
		for r, row := range rows {
			gradient[r] = floats.Dot(row[from:to], l.misses[from:to])
		}
		small.AddMulT(b, gradient, gradient, size)
	}
	for k := range h {
		h[k] = floats.Dot(rows[k/size], rows[k%size])
	}
	for r := range size {
		h[r*(size+1)] = h[r*(size+1)]*(1+1e-9) + 1e-9
	}
	small.Solve(h, b, size)
	mean := 0.0
	for r := range size {
		mean += b[r*(size+1)] / float64(size)
	}
	return max(1, mean)
}
