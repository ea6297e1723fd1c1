package mechanics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/internal/spec/problem"
)

// detect finds the joints, in the order of their positions, and the rates of the states that belong to none.
// It returns no joints if the system is not mechanical.
func detect(spec *problem.Spec, samples []model.Sample) (joints []Joint, linear []Linear) {
	velocity := make([]int, len(spec.States))
	for i := range velocity {
		velocity[i] = velocityOf(spec, samples, i)
	}
	for i, v := range velocity {
		// In a chain of integrators, only the first is a position.
		if v >= 0 && !slices.Contains(velocity, i) && slices.Index(velocity, v) == i {
			joints = append(joints, Joint{Position: i, Velocity: v, Lead: lead(spec, samples, i, v)})
		}
	}
	paired := len(joints)
	if paired == 0 {
		return nil, nil
	}
	for _, i := range (&Structure{Joints: joints}).others(spec) {
		row, exact := fitLinear(spec, samples, i)
		switch {
		case exact:
			linear = append(linear, row)
		case spec.States[i].Periodic:
			return nil, nil
		default:
			joints = append(joints, Joint{Position: Cyclic, Velocity: i})
		}
	}
	if len(joints) > min(MaxJoints, paired+maxCyclic) {
		return nil, nil
	}
	return joints, linear
}

// velocityOf returns the state that equals a state's rate, or −1.
func velocityOf(spec *problem.Spec, samples []model.Sample, position int) int {
	best, least := -1, pairError
	for v := range spec.States {
		miss, size, ahead := 0.0, 0.0, lead(spec, samples, position, v)
		for _, s := range samples {
			difference := s.Derivative[position] - s.State[v] - ahead*s.Derivative[v]
			miss += difference * difference
			size += s.State[v] * s.State[v]
		}
		if share := math.Sqrt(miss / size); share < least && v != position && !spec.States[v].Periodic {
			best, least = v, share
		}
	}
	return best
}

// lead returns the best Joint.Lead: the whole step for the semi-implicit Euler method, and half for an exact one.
func lead(spec *problem.Spec, samples []model.Sample, position, velocity int) float64 {
	product, squared := 0.0, 1e-300
	for _, s := range samples {
		product += (s.Derivative[position] - s.State[velocity]) * s.Derivative[velocity]
		squared += s.Derivative[velocity] * s.Derivative[velocity]
	}
	return max(0, min(spec.System.Step, product/squared))
}

// fitLinear regresses a state's rate on the states and inputs, and reports whether that is exact.
func fitLinear(spec *problem.Spec, samples []model.Sample, state int) (row Linear, exact bool) {
	width := len(spec.States) + len(spec.Inputs) + 1
	features, rates := mat.NewDense(len(samples), width, nil), mat.NewVecDense(len(samples), nil)
	for k, s := range samples {
		features.SetRow(k, slices.Concat(s.State, s.Input, []float64{1}))
		rates.SetVec(k, s.Derivative[state])
	}
	var weights, miss mat.VecDense
	if weights.SolveVec(features, rates) != nil {
		return row, false
	}
	row = Linear{State: state, Weights: weights.RawVector().Data}
	size := rates.Norm(2)
	for k, weight := range row.Weights {
		periodic := k < len(spec.States) && spec.States[k].Periodic
		if periodic || math.Abs(weight)*mat.Norm(features.ColView(k), 2) < exactError/10*size {
			row.Weights[k] = 0
		}
	}
	miss.MulVec(features, &weights)
	miss.SubVec(&miss, rates)
	return row, miss.Norm(2) <= exactError*size
}
