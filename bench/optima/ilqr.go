package main

import "math"

const (
	mostIterations = 40
	leastGain      = 1e-5 // of the cost, in one iteration
	leastStep      = 0.03 // of the line search
	mostDamping    = 5    // in multiples of the input's own weight
	difference     = 1e-6 // for derivatives
)

type matrix [4]state

func (m *matrix) times(x state) state {
	return state{m[0].dot(x), m[1].dot(x), m[2].dot(x), m[3].dot(x)}
}

type path struct {
	x    []state
	u    []float64
	cost float64
}

// rollOut applies the scoring rule.
func (r *robot) rollOut(x state, act controller) path {
	periods := int(math.Round(r.duration / r.period))
	out := path{x: make([]state, periods+1), u: make([]float64, periods)}
	for t := range periods {
		u := r.clip(act(t, x))
		out.x[t], out.u[t], out.cost = x, u, out.cost+r.period*r.rate(x, u)
		x = r.flow(x, u, r.period, scoringStep)
	}
	out.x[periods] = x
	return out
}

// backward is iLQR's backward pass with an input limit (Tassa, Mansard and Todorov, 2014), on half the cost:
//
//	Qx = lx + AᵀVx, Qu = lu + BᵀVx, Qxx = lxx + AᵀVxx A, Qux = BᵀVxx A, Quu = luu + BᵀVxx B,
//	k = clip(u − Qu/Quu) − u, and K = −Qux/Quu, or 0 at a limit.
//
// lxx is Gauss and Newton's JᵀJ, so Quu is positive.
func (r *robot) backward(on path, damping float64) (k []float64, K []state) {
	k, K = make([]float64, len(on.u)), make([]state, len(on.u))
	var Vx state
	var Vxx matrix
	for t := len(on.u) - 1; t >= 0; t-- {
		x, u, residuals := on.x[t], on.u[t], r.residuals(on.x[t])
		var At, Jt, Qxx matrix // At and Jt are transposes.
		for i := range x {
			moved := x
			moved[i] += difference
			At[i] = state{}.plus(1/difference, r.flow(moved, u, r.period, scoringStep).plus(-1, on.x[t+1]))
			Jt[i] = state{}.plus(1/difference, r.residuals(moved).plus(-1, residuals))
		}
		B := state{}.plus(1/difference, r.flow(x, u+difference, r.period, scoringStep).plus(-1, on.x[t+1]))
		Qx, Qu := At.times(Vx).plus(r.period, Jt.times(residuals)), r.period*r.weight*u+B.dot(Vx)
		Qux, Quu := At.times(Vxx.times(B)), (1+damping)*r.period*r.weight+B.dot(Vxx.times(B))
		for i := range x {
			Qxx[i] = At.times(Vxx.times(At[i])).plus(r.period, Jt.times(Jt[i]))
		}
		k[t] = r.clip(u-Qu/Quu) - u
		if math.Abs(u-Qu/Quu) < r.limit {
			K[t] = state{}.plus(-1/Quu, Qux)
		}
		Vx = Qx.plus(k[t], Qux)
		for i := range x {
			for j := range i + 1 {
				Vxx[i][j] = Qxx[i][j] + K[t][i]*Qux[j]
				Vxx[j][i] = Vxx[i][j]
			}
		}
	}
	return k, K
}

// improve descends to a local optimum. It damps the step, as Levenberg and Marquardt do, whenever none helps.
func (r *robot) improve(best path) path {
	damping := 0.0
	for range mostIterations {
		k, K := r.backward(best, damping)
		last := best
		for step := 1.0; step > leastStep && best.cost == last.cost; step /= 3 {
			tried := r.rollOut(last.x[0], func(t int, x state) float64 {
				return last.u[t] + step*k[t] + K[t].dot(x.plus(-1, last.x[t]))
			})
			if tried.cost < last.cost {
				best = tried
			}
		}
		switch {
		case last.cost-best.cost > leastGain*best.cost:
			damping /= 3
		case damping > mostDamping:
			return best
		default:
			damping = max(1, 10*damping)
		}
	}
	return best
}
