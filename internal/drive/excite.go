package drive

import (
	"math"
	"math/rand/v2"

	"github.com/khjb/khjb/internal/spec/problem"
)

// exciter glides between random efforts. A glide has no slope at its ends,
// and stays between them, so the effort is smooth and bounded.
type exciter struct {
	from, to []float64 // in [−1, 1]
	phase    float64   // of the glide, from 0 to 1
	stopped  *problem.State
}

func newExciter(inputs int) exciter {
	return exciter{from: make([]float64, inputs), to: make([]float64, inputs), phase: 1}
}

// restart makes the next glide start from no effort.
func (e *exciter) restart() {
	clear(e.to)
	e.phase = 1
}

// advance moves on by a span of seconds, and sets u to the excitation.
func (e *exciter) advance(u, x []float64, p *Plan, span float64) {
	clear(u)
	if !p.Excites() {
		e.stopped = nil
	} else if e.stopped == nil {
		e.stopped = nearEdge(p.Spec, x, stopAt)
	} else {
		e.stopped = nearEdge(p.Spec, x, resumeAt)
	}
	if e.stopped != nil || !p.Excites() {
		e.restart()
		return
	}
	e.phase += 2 * p.Frequency * span
	if e.phase >= 1 {
		e.phase = math.Mod(e.phase, 1)
		for j := range e.to {
			e.from[j], e.to[j] = e.to[j], 2*rand.Float64()-1
		}
	}
	glide := e.phase * e.phase * (3 - 2*e.phase)
	for j := range u {
		u[j] = p.Amplitude[j] * (e.from[j] + glide*(e.to[j]-e.from[j]))
	}
}

// nearEdge returns the first state that has used more than a share of its room, or nil.
func nearEdge(spec *problem.Spec, x []float64, share float64) *problem.State {
	for i := range x {
		state := &spec.States[i]
		room := problem.Interval{Low: state.Limits.Clip(state.Range.Low), High: state.Limits.Clip(state.Range.High)}
		if state.Periodic && room == state.Range {
			continue
		}
		if math.Abs(2*state.Wrap(x[i])-room.Low-room.High) > share*room.Width() {
			return state
		}
	}
	return nil
}
