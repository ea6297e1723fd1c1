// Package dense is Algorithm 1 of Bevanda et al., "Kernel-Based Optimal Control:
// An Infinitesimal Generator Approach". It estimates the generator by kernel ridge
// regression on N scattered states, and integrates the HJB equation in their span:
//
//	−v̇ = Av + K_γ⁻¹(q + D_r(KBv)),  A = K_γ⁻¹K₀,  Bⱼ = K_γ⁻¹Kⱼ,  K_γ = K + NγI
//
// With no inputs, A estimates an uncontrolled generator, and V is the expected cost.
// It takes O(N³) time to start, O(N²) a step, and 2+inputs matrices of N×N.
// Nothing makes it converge: it can diverge, and then says so.
package dense

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/numeric/kernel"
	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Sample is what is known at one state.
type Sample struct {
	State   []float64
	Drift   []float64   // f
	Control [][]float64 // G, a column for each input
	Cost    float64     // q
}

// Settings are the arguments of Algorithm 1.
type Settings struct {
	Kernel    kernel.Kernel
	Diffusion []float64 // ε of each state
	Ridge     float64   // γ
	Discount  float64   // per second
	TimeStep  float64
	Steps     int
	Tolerance float64 // Stop early once the change is below this.
	Arctan    bool    // Smooth the policy, in place of clipping it.
}

// Bytes returns the memory that Solve needs. It is a float so that it cannot overflow.
func Bytes(samples float64, inputs int) float64 { return 8 * samples * samples * float64(2+inputs) }

// ErrDiverged is wrapped by every failure that other settings may avoid.
var ErrDiverged = errors.New("the dense solver diverged")

// Solve integrates from V = 0. After each step it calls progress with the change:
// the share by which V's shape would move if it kept this rate for as long again.
func Solve(
	ctx context.Context, samples []Sample, inputs []problem.Input, settings Settings,
	progress func(step int, change float64),
) (*Solution, error) {
	s := newScheme(samples, inputs, settings)
	if err := s.assemble(ctx); err != nil {
		return nil, s.explain(err)
	}
	values, err := s.integrate(ctx, progress)
	if err != nil {
		return nil, err
	}
	return s.readOut(ctx, values)
}

// scheme steps with the linear part implicit and D_r explicit. Multiplied by K_γ,
// (I − ΔtA)v⁺ = v + ΔtK_γ⁻¹(q + D_r) is Mv⁺ = r, with M = K_γ − ΔtK₀ and
// r = K_γv + Δt(q + D_r). A step takes as long as reading its matrices does, so
// M⁻¹ is folded into the two things that the next r needs of v.
type scheme struct {
	Settings
	samples []Sample
	inputs  []problem.Input
	centres []float64 // the lifted states

	propagator *mat.Dense       // K_γM⁻¹, from r to V at the samples
	costates   []*mat.Dense     // KBⱼM⁻¹, from r to λⱼ at the samples
	gram       *linalg.Cholesky // of K_γ, if there is room to keep it
}

func newScheme(samples []Sample, inputs []problem.Input, settings Settings) *scheme {
	s := &scheme{Settings: settings, samples: samples, inputs: inputs}
	for _, sample := range samples {
		s.centres = s.Kernel.Lift(s.centres, sample.State)
	}
	return s
}

// integrate returns K_γv, which is V at the samples but for the ridge.
func (s *scheme) integrate(ctx context.Context, progress func(int, float64)) ([]float64, error) {
	recurrence := linalg.NewRecurrence(append([]*mat.Dense{s.propagator}, s.costates...)...)
	values, costates := recurrence.Products[0], recurrence.Products[1:]
	rightSide := func(i int) float64 {
		rate := s.samples[i].Cost
		for j := range s.inputs {
			input, lambda := &s.inputs[j], costates[j][i]
			u := input.Limits.Clip(-lambda / (2 * input.Weight))
			rate += (input.Weight*u + lambda) * u // D_r(λ) = r(u*) + λu*
		}
		return values[i] + s.TimeStep*rate
	}
	recurrence.Step(rightSide) // the first r, from V = 0
	previous := make([]float64, len(values))
	bounds, least, leastStep := newBounds(s.samples), math.Inf(1), 0
	for step := 1; step <= s.Steps; step++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		copy(previous, values)
		recurrence.Step(rightSide)

		elapsed := float64(step) * s.TimeStep
		if symptom := bounds.broken(values, elapsed); symptom != "" {
			return nil, fmt.Errorf("%w %.3g s into its horizon: the value function %s; %s", ErrDiverged, elapsed, symptom, s.remedy())
		}
		floats.Sub(previous, values)
		change := float64(step) * spread(previous) / max(spread(values), math.SmallestNonzeroFloat64)
		progress(step, change)
		if change < least {
			least, leastStep = change, step
		}
		// The ridge leaks a little of V's growth into its shape, so the change has a floor and then rises.
		if change < s.Tolerance || least < floorTolerances*s.Tolerance && step > int(floorWait*float64(leastStep)) {
			break
		}
	}
	return values, nil
}

// readOut finds v and Bⱼv. It uses up the scheme.
func (s *scheme) readOut(ctx context.Context, values []float64) (*Solution, error) {
	gram := s.gram
	if gram == nil {
		err := s.fill(ctx, s.shift(), identity, s.propagator)
		if err != nil {
			return nil, err
		}
		gram, err = linalg.NewCholesky(ctx, s.propagator)
		if err != nil {
			return nil, err
		}
	}
	v := slices.Clone(values)
	gram.SolveVec(v)
	solution := &Solution{Kernel: s.Kernel, Centres: s.centres, Values: v, Arctan: s.Arctan}
	for j := range s.inputs {
		weights := make([]float64, len(v))
		err := s.eachRow(ctx, control(j), func(i int, row []float64) { weights[i] = floats.Dot(row, v) })
		if err != nil {
			return nil, err
		}
		gram.SolveVec(weights)
		solution.Costates = append(solution.Costates, weights)
	}
	return solution, nil
}

func scaled(factor float64, x []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(x)), factor, x)
}

func spread(x []float64) float64 { return floats.Max(x) - floats.Min(x) }
