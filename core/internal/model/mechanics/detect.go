package mechanics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/internal/spec/problem"
)

// detect finds the joints, in the order of their positions, and the rates of the states that belong to none.
// It returns no joints if the system is not mechanical.
func detect(spec *problem.Spec, samples []model.Sample) (joints []Joint, linear []Linear) {
	for q, v := range space.Sampled(spec, samples).Velocity {
		if v != space.None {
			joints = append(joints, Joint{Position: q, Velocity: v, Lead: space.Lead(spec, samples, q, v)})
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
