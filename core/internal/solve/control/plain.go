package control

import (
	"math"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// readout turns a value function into an input.
type readout struct {
	plant             *plant.Plant
	value             *lattice.Reader
	tau               float64
	next, probe, kept []float64
}

// act sets u = clip(−Gᵀ∇V / 2R), for an input that is held over a span of time.
// The gradient is taken where the state is headed. Where an input carries the
// state across several cells, it is taken again from there.
func (r *readout) act(u, x, resting []float64, span float64) {
	if !r.plant.Affine() {
		r.search(u, x, resting, span)
		return
	}
	rows := r.plant.RowsOver(x, resting, span)
	copy(u, resting)
	model.Combine(r.next, rows, u)
	for i := range r.next {
		r.next[i] = x[i] + span*r.next[i]
	}
	scanned, least := false, math.Inf(1)
	for j := 0; j < len(u) && span == r.plant.Spec.Period; j++ {
		scanned = r.scan(u, j, rows, span) || scanned
	}
	if scanned {
		least = r.total(u, span)
		copy(r.kept, u)
	}
	for range maxPasses {
		farthest := 0.0
		for j := range u {
			farthest = max(farthest, r.improve(u, j, rows, span))
		}
		// A plan's long steps are only a seed, and one pass will do.
		if farthest < readoutCells || span > r.plant.Spec.Period {
			break
		}
	}
	if scanned && r.total(u, span) > least {
		copy(u, r.kept)
	}
	r.unstick(u, x, rows)
}

// unstick pushes off from a state that barely moves, if the solver's own step would.
// On a ridge as flat as hanging at rest, V can have dimples narrower than that step.
func (r *readout) unstick(u, x, rows []float64) {
	model.Combine(r.next, rows, u)
	for i, rate := range r.next {
		if math.Abs(rate)*r.tau > r.value.Spacing(i, x[i]) {
			return
		}
		r.next[i] = x[i] + r.tau*rate
	}
	here, least, best, push := r.value.At(r.next), 0.0, -1, 0.0
	for j, from := range u {
		within := r.plant.InputRange(j)
		for _, to := range [2]float64{within.High, within.Low} {
			change := r.pushed(j, rows, r.tau*(to-from)) - here + r.tau*r.plant.Spec.Inputs[j].Weight*(to*to-from*from)
			if change < least && math.Abs(to-from) > leastPush*within.Width() {
				least, best, push = change, j, to
			}
		}
	}
	if best >= 0 {
		u[best] = push
	}
}

// improve takes a Newton step in one input, and returns by how many cells that moved the next state.
// V's curvature joins R, so that a cheap input does not overshoot. On a ridge, such
// as hanging at rest, the central difference is zero and both sides fall; the better side is taken.
func (r *readout) improve(u []float64, j int, rows []float64, span float64) float64 {
	cells := r.cells(j, rows)
	if cells == 0 {
		return 0
	}
	impulse, middle := readoutCells/cells, r.value.At(r.next)
	rising, falling := (r.pushed(j, rows, impulse)-middle)/impulse, (middle-r.pushed(j, rows, -impulse))/impulse
	weight, within, from := r.plant.Spec.Inputs[j].Weight, r.plant.InputRange(j), u[j]
	if curvature := span * (rising - falling) / impulse; curvature >= 0 {
		u[j] = within.Clip((curvature*from - (rising+falling)/2) / (2*weight + curvature))
	} else {
		up, down := within.Clip(max(from, -rising/(2*weight))), within.Clip(min(from, -falling/(2*weight)))
		u[j] = up
		if weight*down*down+falling*(down-from) < weight*up*up+rising*(up-from) {
			u[j] = down
		}
	}
	r.push(r.next, j, rows, span*(u[j]-from))
	return math.Abs(u[j]-from) * span * cells
}

// scan tries an input all over its range, if that spans many cells, and reports whether it did.
// With so coarse a period V is ragged, and its gradient says little of where the least value is.
func (r *readout) scan(u []float64, j int, rows []float64, span float64) bool {
	weight, within, from := r.plant.Spec.Inputs[j].Weight, r.plant.InputRange(j), u[j]
	spanned := within.Width() * span * r.cells(j, rows)
	if spanned < scanCells {
		return false
	}
	least, count := r.value.At(r.next)+span*weight*from*from, math.Ceil(min(spanned, maxScan))
	for k := 0.0; k <= count; k++ {
		to := within.Clip(within.Low + within.Width()*k/count)
		if cost := r.pushed(j, rows, span*(to-from)) + span*weight*to*to; cost < least {
			least, u[j] = cost, to
		}
	}
	r.push(r.next, j, rows, span*(u[j]-from))
	return true
}

// cells returns how many cells one unit of an input carries the next state across in a second, or 0.
func (r *readout) cells(j int, rows []float64) (cells float64) {
	for i, width := 0, len(rows)/len(r.next); i < len(r.next); i++ {
		if g := rows[i*width+1+j]; g != 0 {
			crossed := g / r.value.Spacing(i, r.next[i])
			cells += crossed * crossed
		}
	}
	if !(cells > 1e-200) {
		return 0
	}
	return math.Sqrt(cells)
}

// push sets dst to the next state after an impulse of one input.
func (r *readout) push(dst []float64, j int, rows []float64, impulse float64) {
	for i, width := 0, len(rows)/len(r.next); i < len(dst); i++ {
		dst[i] = r.next[i] + impulse*rows[i*width+1+j]
	}
}

// pushed returns V there.
func (r *readout) pushed(j int, rows []float64, impulse float64) float64 {
	r.push(r.probe, j, rows, impulse)
	return r.value.At(r.probe)
}

// total returns the cost of the inputs over a span, and V after it.
func (r *readout) total(u []float64, span float64) float64 {
	return span*r.plant.InputCost(u) + r.value.At(r.next)
}
