package identify

import (
	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/calibrate"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/internal/spec/problem"
)

// A correction changes a kernel model in the ways that feedback biases a regression: it takes some of an input's
// effect for the state's. Row i of it is a share to add to each entry of Gᵢ, then a slope in each state and a constant.
type correction struct {
	model.Dynamics
	spec   *problem.Spec
	values []float64
}

// corrections returns the family of a model's corrections.
func (d *data) corrections(base model.Dynamics) calibrate.Family {
	family := calibrate.Family{Build: func(values []float64, _ float64) model.Dynamics {
		return correction{base, d.spec, values}
	}}
	add := func(unit float64, applies bool) {
		p := calibrate.Parameter{Within: problem.Unbounded, Unit: unit, Prior: unit}
		if applies {
			p.Cost, p.Least, p.FixedPrior = 1, leastTerm*unit, unseenPrior*unit
		}
		family.Parameters = append(family.Parameters, p)
	}
	for i := range d.spec.States {
		rate := d.scales[i] * timescaleShare / d.timescale
		for range d.spec.Inputs {
			gain := calibrate.Parameter{Within: problem.Unbounded, Unit: 1, Prior: filePrior, Free: !d.exact[i]}
			family.Parameters = append(family.Parameters, gain)
		}
		for k, state := range d.spec.States {
			add(rate/d.scales[k], !d.exact[i] && !state.Periodic && base.Uses(k))
		}
		add(rate, !d.exact[i])
	}
	return family
}

func (c correction) row(i int) (gains, slopes []float64, constant float64) {
	n, m := len(c.spec.States), len(c.spec.Inputs)
	row := c.values[i*(m+n+1):]
	return row[:m], row[m : m+n], row[m+n]
}

// apply changes the generator that the model was tabulated from.
func (c correction) apply(g *generator.Generator) {
	for i, functions := range g.Rows {
		gains, slopes, constant := c.row(i)
		f := &functions[0]
		f.Constant += constant
		if f.Slopes == nil {
			f.Slopes = make([]float64, len(slopes))
		}
		floats.Add(f.Slopes, slopes)
		for j, gain := range gains {
			functions[1+j].Scale(1 + gain)
		}
	}
}

// Evaluator implements [model.Dynamics].
func (c correction) Evaluator() model.Evaluator {
	return &correctedEvaluator{correction: c, base: c.Dynamics.Evaluator()}
}

type correctedEvaluator struct {
	correction
	base model.Evaluator
	rows []float64
}

func (e *correctedEvaluator) Rows(x []float64) []float64 {
	e.rows = append(e.rows[:0], e.base.Rows(x)...)
	for i := range x {
		row := e.rows[i*len(e.rows)/len(x):]
		gains, slopes, constant := e.row(i)
		row[0] += constant + floats.Dot(slopes, x)
		for j, gain := range gains {
			row[1+j] *= 1 + gain
		}
	}
	return e.rows
}

func (e *correctedEvaluator) Derivative(dst, x, u []float64) error {
	model.Combine(dst, e.Rows(x), u)
	return nil
}

// Linearise leaves out the gains' part of A, which only shapes a filter.
func (e *correctedEvaluator) Linearise(a, b, x, u []float64) {
	e.base.Linearise(a, b, x, u)
	for i := range x {
		gains, slopes, _ := e.row(i)
		floats.Add(a[i*len(x):(i+1)*len(x)], slopes)
		for j, gain := range gains {
			b[i*len(u)+j] *= 1 + gain
		}
	}
}
