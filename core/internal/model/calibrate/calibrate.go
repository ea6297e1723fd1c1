// Package calibrate fits a model's parameters, and the flaws of a rig, to recordings by the prediction-error method.
//
// An extended Kalman filter runs through the log, and the parameters minimise its innovations:
//
//	χ²(θ) = Σₖ (yₖ − ŷₖ|ₖ₋₁(θ))² / Sₖ.
//
// Each prediction uses only earlier readings, so noise that feedback passes into later inputs does not bias it, as
// it does a regression (Ljung, System Identification, 2nd ed., §13.4). Delays, lags and dead bands are part of θ.
// One pass takes time linear in the steps, and an iteration takes one pass for each parameter.
package calibrate

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

// ErrNoFit means that the first guess could not follow the logs at all.
var ErrNoFit = errors.New("the model cannot follow the logs")

// Problem is what to fit, and to what.
type Problem struct {
	Spec     *problem.Spec
	Segments []Segment
	Family
	// Sensors holds what is known of them before the fit. Only those that are Read are compared with the model.
	Sensors []flaws.Sensor
	Read    []bool
	Delay   float64 // a first guess, in seconds

	Position  []bool    // A position's rate is its speed, so it has no process noise.
	Scales    []float64 // how far each state, and then each input, typically strays
	Timescale float64   // the seconds in which the liveliest state moves a good part of its scale
}

// Family is a model with parameters.
type Family struct {
	Parameters []Parameter
	// Build returns the model for some values, or nil if they are impossible. RK4 must be stable on it
	// in steps of the given length. Any goroutine may call it.
	Build func(values []float64, step float64) model.Dynamics
}

// Parameter is one number to fit.
type Parameter struct {
	Value  float64
	Within problem.Interval
	Unit   float64 // a change that alters the motion by about its own size
	// While it is Free, it has a normal prior.
	Free          bool
	Centre, Prior float64
	// If Cost is not 0, the fit frees it only when it earns that many times the usual gain, and is over Least.
	// Otherwise it is 0, and the ensemble varies it by FixedPrior, as far as the logs allow.
	Cost, Least, FixedPrior float64
}

// Fit is a problem with its parameters and noise levels, as fitted so far.
type Fit struct {
	*Problem
	all      []Parameter // the family's, and then the flaws'
	flawsAt  int
	read     []int     // the states whose readings are used
	noise    []float64 // each sensor's variance
	process  []float64 // each state's process noise, as a variance a second
	substeps int
	step     float64 // the usual substep
	// heldOut says that the steps which are marked so do not count.
	heldOut bool
}

// New fits a problem to the steps that are not held out, and chooses which parameters are free.
func New(ctx context.Context, p *Problem) (*Fit, error) {
	f := &Fit{Problem: p, all: slices.Clone(p.Parameters), flawsAt: len(p.Parameters), heldOut: true}
	f.addFlaws()
	f.chooseSteps()
	f.guessNoise()
	for range mostRounds {
		if err := f.converge(ctx); err != nil {
			return nil, err
		}
		changed, err := f.choose(ctx)
		if err != nil || !changed {
			return f, err
		}
	}
	return f, f.converge(ctx)
}

// Finish fits the free parameters to all the steps.
func (f *Fit) Finish(ctx context.Context) error {
	f.heldOut = false
	return f.converge(ctx)
}

// Values returns the family's parameters.
func (f *Fit) Values() []float64 { return f.values()[:f.flawsAt] }

// Model returns the family's model, as fitted.
func (f *Fit) Model() model.Dynamics { return f.Build(f.Values(), f.step) }

// Step returns the step, in seconds, for which the family's models were built.
func (f *Fit) Step() float64 { return f.step }

func (f *Fit) values() []float64 {
	values := make([]float64, len(f.all))
	for k, p := range f.all {
		values[k] = p.Value
	}
	return values
}

func (f *Fit) chooseSteps() {
	var steps []float64
	for _, segment := range f.Segments {
		steps = append(steps, (segment.Times[len(segment.Times)-1]-segment.Times[0])/float64(len(segment.Times)-1))
	}
	longest := slices.Max(steps)
	f.substeps = max(leastSubsteps, min(4*leastSubsteps, int(math.Round(longest/(longestSubstep*f.Timescale)))))
	f.step = longest / float64(f.substeps)
	for i, used := range f.Read {
		if used {
			f.read = append(f.read, i)
		}
	}
}

func square(x float64) float64 { return x * x }
