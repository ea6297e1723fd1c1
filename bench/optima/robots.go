package main

import "math"

// state has room for the cartpole. The pendulum leaves the last two at zero.
type state [4]float64

// robot is a system and its scoring rule, as in bench/peers/robots.py.
type robot struct {
	derivative func(x state, u float64) state
	// residuals have the state's cost q as their sum of squares.
	residuals                       func(x state) state
	weight, limit, period, duration float64
	angle                           int
}

var pendulum = robot{
	derivative: func(x state, u float64) state {
		return state{x[1], (4.905*math.Sin(x[0]) - 0.1*x[1] + u) / 0.3342}
	},
	residuals: func(x state) state { return state{math.Sqrt(120) * math.Sin(x[0]/2), x[1]} },
	weight:    0.5, limit: 1.5, period: 0.02, duration: 5, angle: 0,
}

var cartpole = robot{
	derivative: func(x state, u float64) state {
		sin, cos := math.Sincos(x[2])
		force, torque := u-0.05*x[1]-0.25*sin*x[3]*x[3], 2.4525*sin-0.05*x[3]
		coupling := 0.25 * cos
		det := 0.1763 - coupling*coupling
		return state{x[1], (0.1763*force + coupling*torque) / det, x[3], (coupling*force + torque) / det}
	},
	residuals: func(x state) state {
		sin, cos := math.Sincos(x[2])
		return state{math.Sqrt(10) * (x[0] - sin), x[1], 10 * (cos - 1), x[3]}
	},
	weight: 0.2, limit: 7, period: 0.005, duration: 10, angle: 2,
}

// scoringStep is RK4's step in a scored run, in seconds.
const scoringStep = 0.005

// plus returns x + by·y.
func (x state) plus(by float64, y state) state {
	return state{x[0] + by*y[0], x[1] + by*y[1], x[2] + by*y[2], x[3] + by*y[3]}
}

func (x state) dot(y state) float64 { return x[0]*y[0] + x[1]*y[1] + x[2]*y[2] + x[3]*y[3] }

func (r *robot) clip(u float64) float64 { return max(-r.limit, min(r.limit, u)) }

func (r *robot) rate(x state, u float64) float64 {
	residuals := r.residuals(x)
	return residuals.dot(residuals) + r.weight*u*u
}

// flow holds u for a span, in steps of RK4 of length h.
func (r *robot) flow(x state, u, span, h float64) state {
	for range int(math.Round(span / h)) {
		k1 := r.derivative(x, u)
		k2 := r.derivative(x.plus(h/2, k1), u)
		k3 := r.derivative(x.plus(h/2, k2), u)
		k4 := r.derivative(x.plus(h, k3), u)
		x = x.plus(h/6, k1.plus(2, k2).plus(2, k3).plus(1, k4))
	}
	return x
}

// controller gives the input of a step.
type controller func(step int, x state) float64

// polish returns the score of the local optimum nearest to a controller's run.
func (r *robot) polish(start state, act controller) float64 {
	return r.improve(r.rollOut(start, act)).cost
}
