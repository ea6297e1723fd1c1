// Package testrig records a simulated robot as a real rig would, for tests of learning from logs.
package testrig

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Rig is a problem with equations, and the flaws of its logger.
type Rig struct {
	Problem *core.Problem
	Step    float64   // between rows, on average
	Jitter  float64   // of a step, as a share of it
	Noise   []float64 // of each state's sensor; nil for none
	Random  *rand.Rand
}

// Driver sets the inputs from the time and the measured state.
type Driver func(u []float64, time float64, x []float64)

// Record drives the robot from a start. Inputs are clipped to their limits.
func (r Rig) Record(start []float64, seconds float64, drive Driver) core.Recording {
	spec := problem.Of(r.Problem)
	system, err := r.Problem.Equations()
	if err != nil {
		panic(err)
	}
	stepper := integrate.New(spec, system, 0)
	x, measured, u := slices.Clone(start), slices.Clone(start), make([]float64, len(spec.Inputs))
	log := core.Recording{Name: "rig", States: make([][]float64, len(x)), Inputs: make([][]float64, len(u))}
	for time := 0.0; time < seconds; {
		for i := range x {
			measured[i] = x[i]
			if r.Noise != nil {
				measured[i] += r.Noise[i] * r.Random.NormFloat64()
			}
			log.States[i] = append(log.States[i], measured[i])
		}
		drive(u, time, measured)
		for j := range u {
			u[j] = spec.Inputs[j].Limits.Clip(u[j])
			log.Inputs[j] = append(log.Inputs[j], u[j])
		}
		step := r.Step * (1 + r.Jitter*(2*r.Random.Float64()-1))
		_ = stepper.Flow(x, u, step, 0.005) // Equations cannot fail.
		log.Times, time = append(log.Times, time), time+step
	}
	return log
}

// Wander returns a driver of smooth random inputs, of a size in root-mean-square, below a frequency in hertz.
func (r Rig) Wander(size, highest float64) Driver {
	const waves = 12
	type wave struct{ rate, phase float64 }
	all := make([]wave, waves*len(r.Problem.Inputs()))
	for k := range all {
		all[k] = wave{2 * math.Pi * highest * (0.1 + 0.9*r.Random.Float64()), 2 * math.Pi * r.Random.Float64()}
	}
	return func(u []float64, time float64, _ []float64) {
		clear(u)
		for k, w := range all {
			u[k/waves] += size * math.Sqrt(2.0/waves) * math.Sin(w.rate*time+w.phase)
		}
	}
}

// Pendulum and Cartpole are the paper's systems, as problems with equations. θ = 0 is upright.
const (
	Pendulum = `
states:
  - {name: theta, joint: hinge, of: position, periodic: true}
  - {name: theta_dot, joint: hinge, of: velocity, range: [-12, 12]}
inputs: [{name: u, limits: [-1.5, 1.5], weight: 0.5}]
cost: 60*(1 - cos(theta)) + theta_dot^2
period: 0.02
run: {duration: 5}
system: {equations: [theta_dot, (4.905*sin(theta) - 0.1*theta_dot + u) / 0.3342]}
`
	Cartpole = `
states:
  - {name: x, joint: slider, of: position, range: [-3, 3]}
  - {name: x_dot, joint: slider, of: velocity, range: [-6, 6]}
  - {name: theta, joint: hinge, of: position, periodic: true}
  - {name: theta_dot, joint: hinge, of: velocity, range: [-14, 14]}
inputs: [{name: u, limits: [-7, 7], weight: 0.2}]
cost: 10*(x - sin(theta))^2 + 100*(cos(theta) - 1)^2 + x_dot^2 + theta_dot^2
period: 0.005
run: {duration: 10}
system:
  equations:
    - x_dot
    - (0.1763*` + cartForce + ` + 0.25*cos(theta)*` + poleTorque + `) / ` + determinant + `
    - theta_dot
    - (0.25*cos(theta)*` + cartForce + ` + ` + poleTorque + `) / ` + determinant + "\n"

	cartForce   = "(u - 0.05*x_dot - 0.25*sin(theta)*theta_dot^2)"
	poleTorque  = "(2.4525*sin(theta) - 0.05*theta_dot)"
	determinant = "(0.1763 - 0.0625*cos(theta)^2)"
)
