// Package space is a problem's state space: where states may be, how to draw them, and which is the velocity of which.
// An angle wraps and subtracts by [problem.State], since the simulators and the drive need that too.
package space

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Box returns the part of each state's range that is within its limits.
func Box(spec *problem.Spec) []problem.Interval {
	box := make([]problem.Interval, len(spec.States))
	for i, state := range spec.States {
		box[i] = problem.Interval{
			Low: max(state.Range.Low, state.Limits.Low), High: min(state.Range.High, state.Limits.High),
		}
	}
	return box
}

// Scatter returns points spread evenly over a box, as is any first part of them.
func Scatter(box []problem.Interval, count int, seed, stream uint64) [][]float64 {
	batch := mat.NewDense(count, len(box), nil)
	samplemv.Halton{
		Kind: samplemv.Owen, Q: distmv.NewUnitUniform(len(box), nil), Src: rand.NewPCG(seed, stream),
	}.Sample(batch)
	points := make([][]float64, count)
	for p := range points {
		points[p] = slices.Clip(batch.RawRowView(p))
		for i, side := range box {
			points[p][i] = side.Low + side.Width()*points[p][i]
		}
	}
	return points
}

// Draw returns states spread evenly over the Box.
func Draw(spec *problem.Spec, count int, seed, stream uint64) [][]float64 {
	return Scatter(Box(spec), count, seed, stream)
}

// Probes returns samples that are spread evenly over a box of n states and then the inputs. Their derivatives are 0.
func Probes(box []problem.Interval, n, count int, seed uint64) (probes []model.Sample) {
	for _, z := range Scatter(box, count, seed, 0) {
		probes = append(probes, model.Sample{State: z[:n:n], Input: z[n:], Derivative: make([]float64, n)})
	}
	return probes
}

// HalfWidth is the length against which a change of a state is judged: half its range, or a radian.
func HalfWidth(state *problem.State) float64 {
	if state.Periodic {
		return 1
	}
	return state.Range.Width() / 2
}

// Describe prints a state with its names.
func Describe(spec *problem.Spec, x []float64) string {
	parts := make([]string, len(x))
	for i, value := range x {
		if math.Abs(value) < 1e-5*spec.States[i].Range.Width() {
			value = 0
		}
		parts[i] = fmt.Sprintf("%s = %.4g", spec.States[i].Name, value)
	}
	return strings.Join(parts, ", ")
}
