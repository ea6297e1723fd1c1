// Package identify learns a generator from recordings, which have no
// derivatives, and says what they cannot support.
//
// Nothing is differentiated. Over a short window with a bump φ,
//
//	−∫ φ̇ x dt = ∫ φ (f(x) + G(x)u) dt,
//
// which is linear in the weights of any kernel expansion of f and G. Each row
// is a sum of a few terms, a kernel on some states times an input, a state, a
// product of two velocities or a smoothed sign. Mechanical systems have that
// form, so it extrapolates. Terms are chosen greedily by marginal likelihood,
// under a Cauchy loss that discounts pushes which no column records.
//
// Time is linear in the rows, and the regressions see a bounded number of windows.
package identify

import (
	"context"
	"fmt"
	"slices"

	"github.com/khjb/khjb/core/internal/generator"
	"github.com/khjb/khjb/internal/problem"
)

const (
	leastWindows  = 30
	searchWindows = 1500   // on which terms are chosen
	finalWindows  = 20_000 // on which they are fitted
)

// Recording is core.Recording.
type Recording struct {
	Name           string
	Times          []float64
	States, Inputs [][]float64
}

// Result is a generator, with its Doubt, and what is known of its quality.
type Result struct {
	generator.Generator
	Forecast
	// Errors holds each state's typical held-out miss, as a share of its change.
	Errors        []float64
	Rows, HeldOut int
	Warnings      []string
	// Visited is an even spread of recorded states.
	Visited [][]float64
}

// Learn fits f and G to recordings. It calls progress as each state is done.
func Learn(ctx context.Context, spec *problem.Spec, recordings []Recording, progress func(done, total int)) (*Result, error) {
	d, err := newData(spec, recordings)
	if err != nil {
		return nil, err
	}
	all := d.spans()
	if len(all) < leastWindows {
		return nil, spec.Errorf("system.logs", "the recordings hold %.3g s in %d rows, too little to learn from; record at least %.3g s without a gap, and better a minute",
			d.seconds, d.rows, 2*leastWindows*max(d.pace, d.seconds/float64(max(1, d.rows))))
	}
	training, heldOut := holdOut(all)
	search, final := d.windows(d.thin(training, searchWindows)), d.windows(d.thin(all, finalWindows))
	result := &Result{Rows: d.rows, HeldOut: d.rows * len(heldOut) / len(all), Visited: final.spread(mostCandidates)}
	library := newLibrary(d, search, result.Visited)
	if result.Warnings, err = checkExcitation(ctx, library); err != nil {
		return nil, err
	}

	// The model that is judged has not seen the held-out stretches. The one that is kept has.
	var judged generator.Generator
	effective := make([]bool, len(spec.Inputs))
	for i := range spec.States {
		progress(i, len(spec.States))
		if v := d.velocity[i]; v != none && d.named[i] {
			judged.Rows, result.Generator.Rows = append(judged.Rows, d.kinematicRow(v)), append(result.Generator.Rows, d.kinematicRow(v))
			continue
		}
		chosen, err := library.choose(ctx, search.target(i))
		if err != nil {
			return nil, err
		}
		refitted, err := chosen.refit(ctx, final, final.target(i))
		if err != nil {
			return nil, err
		}
		judged.Rows, result.Generator.Rows = append(judged.Rows, chosen.functions(spec)), append(result.Generator.Rows, refitted.functions(spec))
		for j := range effective {
			effective[j] = effective[j] || chosen.dependsOn(ctx, j)
		}
	}
	progress(len(spec.States), len(spec.States))

	if result.Forecast, result.Errors, err = d.judge(ctx, &judged, training, heldOut); err != nil {
		return nil, err
	}
	result.Doubt = doubt(spec, &result.Generator, final)
	return result, result.review(d, effective)
}

// kinematicRow is the row of a position: its rate is its velocity.
func (d *data) kinematicRow(velocity int) []generator.Function {
	row := make([]generator.Function, 1+len(d.spec.Inputs))
	row[0].Slopes = make([]float64, len(d.spec.States))
	row[0].Slopes[velocity] = 1
	return row
}

// review refuses a model that explains nothing, and warns of one that explains little.
func (r *Result) review(d *data, effective []bool) error {
	const poor, advice = 0.5, "check that the column is the input that was applied, that nobody moved the robot by hand, and that no state is missing"
	spec := d.spec
	for j, input := range spec.Inputs {
		if !effective[j] {
			complaint := fmt.Sprintf("%s explains none of the recorded motion, so its effect (G) cannot be learned; %s", input.Name, advice)
			if !slices.Contains(effective, true) {
				return spec.Errorf("system.logs", "%s", complaint)
			}
			r.Warnings = append(r.Warnings, complaint)
		}
	}
	for i, state := range spec.States {
		if share := r.Errors[i]; share > poor {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the model misses %.0f%% of the change of %s over %g s on held-out stretches, so the policy is not to be trusted; record larger motions, and %s",
				100*share, state.Name, r.Horizon, advice))
		}
	}
	return nil
}
