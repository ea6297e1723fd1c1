package control

import (
	"math"

	"github.com/khjb/khjb/core/internal/lattice"
	"github.com/khjb/khjb/core/internal/plant"
)

// readout turns a value function into an input.
type readout struct {
	plant       *plant.Plant
	value       *lattice.Reader
	tau         float64
	next, probe []float64
}

const (
	// readoutCells is the width of a difference. Under a cell, it would see the interpolant's corners.
	readoutCells = 0.7
	maxPasses    = 4
)

// act sets u = clip(−Gᵀ∇V / 2R), for an input that is held over a span of time.
// The slope is taken where the state is headed. Where an input carries the
// state across several cells, it is taken again from there.
func (r *readout) act(u, x, resting []float64, span float64) {
	rows := r.plant.Rows(x)
	copy(u, resting)
	plant.Combine(r.next, rows, u)
	for i := range r.next {
		r.next[i] = x[i] + span*r.next[i]
	}
	for range maxPasses {
		farthest := 0.0
		for j := range u {
			farthest = max(farthest, r.improve(u, j, rows, span))
		}
		if farthest < readoutCells {
			break
		}
	}
	r.unstick(u, x, rows)
}

// unstick pushes off from a state that barely moves, if the solver's own step would.
// On a ridge as flat as hanging at rest, V can have dimples narrower than that step.
func (r *readout) unstick(u, x, rows []float64) {
	plant.Combine(r.next, rows, u)
	for i, rate := range r.next {
		if math.Abs(rate)*r.tau > r.value.Spacing(i, x[i]) {
			return
		}
		r.next[i] = x[i] + r.tau*rate
	}
	width, least := 1+len(u), 0.0
	here, best, push := r.value.At(r.next), -1, 0.0
	for j, from := range u {
		within := r.plant.InputRange(j)
		for _, to := range [2]float64{within.High, within.Low} {
			for i := range r.probe {
				r.probe[i] = r.next[i] + r.tau*(to-from)*rows[i*width+1+j]
			}
			gain := r.value.At(r.probe) - here + r.tau*r.plant.Spec.Inputs[j].Weight*(to*to-from*from)
			if gain < least && math.Abs(to-from) > within.Width()/4 {
				least, best, push = gain, j, to
			}
		}
	}
	if best >= 0 {
		u[best] = push
	}
}

// improve takes a Newton step in one input, and returns by how many cells that moved the next state.
// V's curvature joins R, so that a cheap input does not overshoot. On a ridge, such
// as hanging at rest, the central slope is zero and both sides fall; the better side is taken.
func (r *readout) improve(u []float64, j int, rows []float64, span float64) float64 {
	width, cells := 1+len(u), 0.0 // that one unit of input crosses a second
	for i := range r.next {
		if g := rows[i*width+1+j]; g != 0 {
			crossed := g / r.value.Spacing(i, r.next[i])
			cells += crossed * crossed
		}
	}
	if !(cells > 1e-200) {
		return 0
	}
	cells = math.Sqrt(cells)
	impulse := readoutCells / cells
	shifted := func(by float64) float64 {
		for i := range r.probe {
			r.probe[i] = r.next[i] + by*rows[i*width+1+j]
		}
		return r.value.At(r.probe)
	}
	middle := r.value.At(r.next)
	rising, falling := (shifted(impulse)-middle)/impulse, (middle-shifted(-impulse))/impulse
	weight, within, from := r.plant.Spec.Inputs[j].Weight, r.plant.InputRange(j), u[j]
	if bend := span * (rising - falling) / impulse; bend >= 0 {
		u[j] = within.Clip((bend*from - (rising+falling)/2) / (2*weight + bend))
	} else {
		up, down := within.Clip(max(from, -rising/(2*weight))), within.Clip(min(from, -falling/(2*weight)))
		if u[j] = up; weight*down*down+falling*(down-from) < weight*up*up+rising*(up-from) {
			u[j] = down
		}
	}
	for i := range r.next {
		r.next[i] += span * rows[i*width+1+j] * (u[j] - from)
	}
	return math.Abs(u[j]-from) * span * cells
}
