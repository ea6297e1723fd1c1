package space

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/internal/spec/problem"
)

// None stands for a state that does not exist.
const None = -1

// PairError is the root-mean-square share by which a position's sampled rate may miss its velocity. It allows for
// noise, and for a simulator that takes long steps.
const PairError = 0.05

// Pairs joins positions to their velocities: q̇ = v. A state is in at most one pair.
type Pairs struct {
	// Velocity and Position hold, for each state, its velocity and the position whose velocity it is, or None.
	Velocity, Position []int

	states []problem.State
}

// Named returns the pairs that a problem names, as the position and the velocity of one joint.
func Named(spec *problem.Spec) Pairs {
	none := slices.Repeat([]int{None}, len(spec.States))
	p := Pairs{Velocity: none, Position: slices.Clone(none), states: spec.States}
	for q, state := range spec.States {
		if v := spec.Partner(q); state.Of == problem.Position && v != None {
			p.Velocity[q], p.Position[v] = v, q
		}
	}
	return p
}

// Sampled returns the named pairs, and those that samples of ẋ show.
func Sampled(spec *problem.Spec, samples []model.Sample) Pairs {
	p := Named(spec)
	p.Find(PairError, func(q, v int) float64 {
		miss, size, lead := 0.0, 0.0, Lead(spec, samples, q, v)
		for _, s := range samples {
			miss = math.Hypot(miss, s.Derivative[q]-s.State[v]-lead*s.Derivative[v])
			size = math.Hypot(size, s.State[v])
		}
		return miss / size
	})
	return p
}

// Lead returns the time τ that best fits q̇ = v + τ·v̇, as samples of a simulator that steps have it: the whole step
// for the semi-implicit Euler method, and half for an exact one.
func Lead(spec *problem.Spec, samples []model.Sample, q, v int) float64 {
	product, squared := 0.0, 1e-300
	for _, s := range samples {
		product += (s.Derivative[q] - s.State[v]) * s.Derivative[v]
		squared += s.Derivative[v] * s.Derivative[v]
	}
	return max(0, min(spec.System.Step, product/squared))
}

// Find pairs each single state q with the v that misses its rate least, if that is by under the tolerance.
// An angle is no velocity, and in a chain of integrators only the first is a position. It returns the new positions.
func (p Pairs) Find(tolerance float64, miss func(q, v int) float64) (positions []int) {
	single := func(i int) bool { return p.Velocity[i] == None && p.Position[i] == None }
	rates := slices.Repeat([]int{None}, len(p.states))
	for q := range rates {
		least := tolerance
		for v, state := range p.states {
			if q == v || !single(q) || !single(v) || state.Periodic {
				continue
			}
			if found := miss(q, v); found < least {
				rates[q], least = v, found
			}
		}
	}
	for q, v := range rates {
		if v != None && single(v) && !slices.Contains(rates, q) {
			p.Velocity[q], p.Position[v], positions = v, q, append(positions, q)
		}
	}
	return positions
}

// IsVelocity reports whether a state is the velocity of another, or of a joint whose position is no state.
func (p Pairs) IsVelocity(i int) bool {
	return p.Position[i] != None || p.states[i].Of == problem.Velocity
}
