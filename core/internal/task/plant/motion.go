package plant

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/integrate"
)

// Stiffness describes a task with modes that settle far faster than its period.
type Stiffness struct {
	StableStep float64 `json:"stable_step"` // in seconds, at which RK4 would be stable
	LeastSteps int     `json:"least_steps"` // of the implicit method in a flow, however short
}

func (s *Stiffness) valid() bool {
	return s == nil || s.StableStep > 0 && s.LeastSteps >= 1 && s.LeastSteps <= mostImplicit
}

// Stiff reports whether flows take implicit steps.
func (t *Task) Stiff() bool { return t.Stiffness != nil }

// SeriesStep is the longest step for which a few terms of the series of exp(h·∂ẋ/∂x) will do.
func (t *Task) SeriesStep() float64 {
	if t.Stiff() {
		return t.Stiffness.StableStep
	}
	return t.MaxStep
}

// FlowSteps returns the work of a flow, in steps of RK4.
func (t *Task) FlowSteps(span float64) float64 {
	steps := math.Ceil(span / t.MaxStep)
	if t.Stiff() {
		return stiffRatio * max(steps, float64(t.Stiffness.LeastSteps))
	}
	return steps
}

func usualOf(values []float64) float64 {
	slices.Sort(values)
	return values[int(usualPoint*float64(len(values)))]
}

// rates returns the usual |λ| of the fastest mode, and of the fastest that does not simply die away.
func (t *Task) rates(points [][]float64) (fastest, undamped float64) {
	p, n, m := t.Plant(0), len(t.Spec.States), len(t.Spec.Inputs)
	all, ringing := make([]float64, len(points)), make([]float64, len(points))
	a, b, u := make([]float64, n*n), make([]float64, n*m), make([]float64, m)
	if !t.Affine() {
		u = t.Spec.RestingInput()
	}
	for k, x := range points {
		p.Linearise(a, b, x, u)
		all[k], ringing[k] = integrate.Rates(a, n)
	}
	return usualOf(all), usualOf(ringing)
}

// measureMotion sets the frequency, the inputs' reach and the step.
func (t *Task) measureMotion() {
	points := space.Draw(t.Spec, motionPoints, 0, 1)
	fastest, undamped := t.rates(points)
	stable, sizes := stableRate/fastest, t.entrySizes(points)
	if !t.Spec.System.Sampled && stiffRatio*stable < min(t.Spec.Period, stableRate/undamped) {
		t.Stiffness = &Stiffness{StableStep: stable, LeastSteps: leastImplicit}
		t.measureFrequency(slowRows(t.entrySizes(points), sizes, len(t.Spec.States)))
		t.MaxStep = min(accurateShare/t.Frequency, implicitRate/undamped)
		if stiffRatio*stable < t.MaxStep {
			t.countImplicitSteps(points)
			return
		}
		t.Stiffness = nil
	}
	t.measureFrequency(slices.Collect(slices.Chunk(sizes, 1+len(t.Spec.Inputs))))
	t.MaxStep = min(accurateShare/t.Frequency, stable)
}

// entrySizes returns the root mean square of each entry of f and G, in half-ranges.
func (t *Task) entrySizes(points [][]float64) []float64 {
	p, width := t.Plant(0), 1+len(t.Spec.Inputs)
	sizes := make([]float64, len(t.Spec.States)*width)
	for _, x := range points {
		for e, value := range p.usualRows(x) {
			sizes[e] = math.Hypot(sizes[e],
				2*value/t.Spec.States[e/width].Range.Width()/math.Sqrt(float64(len(points))))
		}
	}
	return sizes
}

// slowRows returns the settled sizes of the states that do not settle within a period, or if all do, of all.
func slowRows(settled, instant []float64, n int) [][]float64 {
	var slow [][]float64
	width := len(settled) / n
	for i := range n {
		if row := settled[i*width:][:width]; row[0] >= settledShare*instant[i*width] {
			slow = append(slow, row)
		}
	}
	if slow == nil {
		return slices.Collect(slices.Chunk(settled, width))
	}
	return slow
}

// countImplicitSteps finds how many steps a period needs. Fast modes that are not linear need more.
func (t *Task) countImplicitSteps(points [][]float64) {
	period, u := t.Spec.Period, make([]float64, len(t.Spec.Inputs))
	for ; t.Stiffness.LeastSteps < mostImplicit; t.Stiffness.LeastSteps *= 2 {
		p, misses := t.Plant(0), make([]float64, len(points))
		for k, x := range points {
			for j := range u {
				u[j] = t.InputRange(j).Low + t.InputRange(j).Width()*float64(k>>j&1)
			}
			coarse, fine := slices.Clone(x), slices.Clone(x)
			p.Flow(coarse, u, period)
			_ = p.Stepper.Flow(fine, u, period, min(period, t.MaxStep)/(2*mostImplicit)) // A model never fails.
			for i, state := range t.Spec.States {
				misses[k] = max(misses[k], math.Abs(coarse[i]-fine[i])/state.Range.Width())
			}
			if !small.Finite(coarse) && small.Finite(fine) {
				misses[k] = math.Inf(1)
			}
		}
		if usualOf(misses) < implicitMiss {
			return
		}
	}
}
