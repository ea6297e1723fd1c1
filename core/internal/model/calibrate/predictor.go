package calibrate

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/numeric/kalman"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/integrate"
)

// A pass is one run of the filter through some segments. Its slices have an entry for each reading.
type pass struct {
	innovations []float64
	weights     []float64 // 1/√S, less where the model misses badly, and 0 where the step is held out
	gains       []float64 // a whole K for each reading
	loss        float64   // minus the log likelihood
}

// predictor is the filter for one set of parameters. Its coordinates are the states, and then what each sensor reads.
type predictor struct {
	*Fit
	set       *flaws.Set
	evaluator model.Evaluator
	stepper   *integrate.Stepper

	z, before, u []float64
}

// newPredictor returns nil for values that are impossible.
func (f *Fit) newPredictor(values []float64) *predictor {
	dynamics := f.Build(values[:f.flawsAt], f.step)
	if dynamics == nil {
		return nil
	}
	n := len(f.Spec.States)
	p := &predictor{
		Fit: f, set: f.flawsOf(values), evaluator: dynamics.Evaluator(), z: make([]float64, n+len(f.read)),
		before: make([]float64, n), u: make([]float64, len(f.Spec.Inputs)),
	}
	p.stepper = integrate.New(f.Spec, p.evaluator, 0)
	p.stepper.OwnStep = 0
	return p
}

// walk moves the estimate through the segments. It calls moved after each time update, and at the start of a segment
// with a step of 0, and then corrects each reading with the gain that it is given.
func (p *predictor) walk(
	segments []Segment, moved func(segment *Segment, step int), gain func(at int, innovation float64) []float64,
) {
	n := len(p.before)
	for k := range segments {
		segment := &segments[k]
		effects := segment.effects(p.set.Actuators, p.substeps)
		copy(p.z, segment.Readings[0])
		for r, i := range p.read {
			p.z[n+r] = p.z[i]
		}
		for step, readings := range segment.Readings {
			if step > 0 {
				p.advance(effects, step-1, segment.Times[step]-segment.Times[step-1])
			}
			moved(segment, step)
			for r, i := range p.read {
				innovation := p.Spec.States[i].Difference(readings[i], p.z[n+r])
				small.AddScaled(p.z, innovation, gain(n+r, innovation))
			}
		}
	}
}

func (p *predictor) advance(effects [][]float64, step int, span float64) {
	x, h := p.z[:len(p.before)], span/float64(p.substeps)
	for s := range p.substeps {
		for j := range p.u {
			p.u[j] = effects[j][step*p.substeps+s]
		}
		copy(p.before, x)
		_ = p.stepper.Flow(x, p.u, h, h) // A model never fails.
		for r, i := range p.read {
			keep, before, after := flaws.Follow(p.set.Sensors[i].Lag, h)
			p.z[len(x)+r] = keep*p.z[len(x)+r] + before*p.before[i] + after*x[i]
		}
	}
}

// replay returns the weighted innovations, with the gains and weights of a pass at nearby parameters.
// At the best parameters the innovations are white, so how the gains change with them does not matter.
func (p *predictor) replay(of *pass) []float64 {
	misses, size := make([]float64, 0, len(of.weights)), len(p.z)
	p.walk(p.Segments, func(*Segment, int) {}, func(_ int, innovation float64) []float64 {
		k := len(misses)
		misses = append(misses, innovation*of.weights[k])
		return of.gains[k*size : (k+1)*size]
	})
	return misses
}

// filter runs the whole Kalman filter.
func (p *predictor) filter(segments []Segment) *pass {
	n, result := len(p.before), &pass{}
	cov, step := kalman.New(len(p.z), len(p.z)), kalman.NewDiscretiser(n)
	a, b, column := make([]float64, n*n), make([]float64, n*len(p.u)), make([]float64, len(p.z))
	var counts []bool
	counted := false
	p.walk(segments, func(segment *Segment, k int) {
		counted = k > 0 && !(p.heldOut && segment.HeldOut[k])
		if k == 0 {
			p.restart(cov, column)
			return
		}
		span := segment.Times[k] - segment.Times[k-1]
		p.evaluator.Linearise(a, b, p.before, p.u)
		step.Set(a, span)
		p.propagate(cov, step, span, column)
	}, func(at int, innovation float64) []float64 {
		noise := p.noise[p.read[at-n]]
		variance := cov.Variance(at) + noise
		chiSquare := innovation * innovation / variance
		if counted {
			result.loss += (math.Log(variance) +
				(studentDegrees+1)*math.Log1p(chiSquare/(studentDegrees*studentScale))) / 2
		}
		cov.Admit(at, innovation, noise)
		counts = append(counts, counted)
		result.innovations = append(result.innovations, innovation)
		result.weights = append(result.weights, 1/math.Sqrt(cov.Variance(at)+noise))
		cov.Read(at, noise)
		result.gains = append(result.gains, cov.K...)
		return cov.K
	})
	result.downweight(counts, len(p.read))
	return result
}

func (p *predictor) restart(cov *kalman.Covariance, column []float64) {
	clear(cov.P)
	n := len(p.before)
	for i := range n {
		clear(column)
		column[i] = 1
		variance := square(startDeviation * p.Scales[i])
		for r, state := range p.read {
			if state == i {
				column[n+r] = 1
				cov.Add(i, variance*square(p.set.Sensors[i].Lag/p.Timescale))
			}
		}
		cov.Spread(column, variance)
	}
}

func (p *predictor) propagate(cov *kalman.Covariance, step *kalman.Discretiser, span float64, column []float64) {
	n := len(p.before)
	for i := range n {
		copy(cov.Row(i), step.Phi[i*n:(i+1)*n])
	}
	for r, i := range p.read {
		keep, before, after := flaws.Follow(p.set.Sensors[i].Lag, span)
		cov.Lag(n+r, i, keep, before, after)
	}
	cov.Propagate()
	for source, process := range p.process {
		if process == 0 {
			continue
		}
		for i := range n {
			column[i] = step.Gamma[i*n+source]
		}
		for r, i := range p.read {
			_, _, after := flaws.Follow(p.set.Sensors[i].Lag, span)
			column[n+r] = after * column[i]
		}
		cov.Spread(column, process/span)
	}
}

// downweight lowers the weights of steps near which the model misses by far more than is usual. A push shows as
// a run of innovations of one sign, so it is their local sums that are judged.
func (p *pass) downweight(counts []bool, sensors int) {
	steps := len(p.weights) / sensors
	sums, worst := make([]float64, steps), make([]float64, steps)
	for r := range sensors {
		for k := range sums {
			sum := 0.0
			for near := max(0, k-pushReach); near < min(steps, k+pushReach+1); near++ {
				sum += p.innovations[near*sensors+r] * p.weights[near*sensors+r]
			}
			sums[k] = sum * sum
		}
		usual := max(slices.Sorted(slices.Values(sums))[steps*2/3], leastPush*(2*pushReach+1))
		for k, sum := range sums {
			worst[k] = max(worst[k], sum/usual)
		}
	}
	for k := range p.weights {
		p.weights[k] /= math.Sqrt(1 + square(worst[k/sensors]/square(pushLevel)))
		if !counts[k] {
			p.weights[k] = 0
		}
	}
}
