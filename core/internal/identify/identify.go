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
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/generator"
	"github.com/khjb/khjb/internal/spec/problem"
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
func Learn(
	ctx context.Context, spec *problem.Spec, recordings []Recording, progress func(done, total int),
) (*Result, error) {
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
	searched, fitted := d.thin(training, searchWindows), d.thin(all, finalWindows)
	result := &Result{
		Rows: d.rows, HeldOut: d.rows * len(heldOut) / len(all),
		Visited: d.windows(evenly(fitted, mostCandidates)).middles(),
	}
	library := newLibrary(d, d.windows(searched), result.Visited)
	if result.Warnings, err = checkExcitation(ctx, library); err != nil {
		return nil, err
	}
	chosen, err := library.chooseModel(ctx, progress)
	if err != nil {
		return nil, err
	}
	if lag, err := d.alignInputs(ctx, chosen, searched); err != nil {
		return nil, err
	} else if lag != 0 {
		library = newLibrary(d, d.windows(searched), result.Visited)
		if chosen, err = library.chooseModel(ctx, progress); err != nil {
			return nil, err
		}
		result.Warnings = append(result.Warnings, d.describeLag(lag)...)
	}

	// The model that is judged has not seen the held-out stretches. The one that is kept has.
	if result.Forecast, result.Errors, err = d.judge(ctx, d.generator(chosen), training, heldOut); err != nil {
		return nil, err
	}
	final := d.windows(fitted)
	kept, err := chosen.refit(ctx, final)
	if err != nil {
		return nil, err
	}
	result.Generator = *d.generator(kept)
	result.Doubt = doubt(spec, &result.Generator, final)
	return result, result.review(ctx, library, chosen)
}

// model holds each state's regression, or nil for a position whose rate is known to be its velocity.
type model []*regression

func (l *library) chooseModel(ctx context.Context, progress func(done, total int)) (m model, err error) {
	m = make(model, len(l.spec.States))
	for i := 0; i < len(m) && err == nil; i++ {
		progress(i, len(m))
		if !l.exact[i] {
			m[i], err = l.choose(ctx, l.on.target(i))
		}
	}
	return m, err
}

func (m model) refit(ctx context.Context, on windows) (other model, err error) {
	other = make(model, len(m))
	for i := 0; i < len(m) && err == nil; i++ {
		if m[i] != nil {
			other[i], err = m[i].refit(ctx, on, on.target(i))
		}
	}
	return other, err
}

func (d *data) generator(m model) *generator.Generator {
	g := &generator.Generator{Rows: make([][]generator.Function, len(m))}
	for i, r := range m {
		if r != nil {
			g.Rows[i] = r.functions(d.spec)
			continue
		}
		g.Rows[i] = make([]generator.Function, 1+len(d.spec.Inputs))
		g.Rows[i][0].Slopes = make([]float64, len(m))
		g.Rows[i][0].Slopes[d.velocity[i]] = 1
	}
	return g
}

// review refuses a model in which no input does anything, and warns of one that explains little.
func (r *Result) review(ctx context.Context, l *library, m model) error {
	const poor, advice = 0.5, "check that the column is the input that was applied, that nobody moved the robot by hand, and that no state is missing"
	spec := l.spec
	var idle []string
	for j, input := range spec.Inputs {
		if !slices.ContainsFunc(m, func(row *regression) bool { return row != nil && row.dependsOn(ctx, j) }) {
			idle = append(idle, fmt.Sprintf("%s explains none of the recorded motion, so its effect (G) cannot be learned; %s", input.Name, advice))
		}
	}
	if len(idle) > 0 && len(idle) == len(spec.Inputs) {
		return cmp.Or(ctx.Err(), spec.Errorf("system.logs", "%s", idle[0]))
	}
	r.Warnings = append(r.Warnings, idle...)
	if worst := floats.MaxIdx(r.Errors); r.Errors[worst] > poor {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the model misses %.0f%% of the change of %s over %g s on held-out stretches, so the policy is not to be trusted; record larger motions, and %s",
			100*r.Errors[worst], spec.States[worst].Name, r.Horizon, advice))
	}
	input, share, err := l.fragility(ctx, m)
	if share > 0.1 && idle == nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the effect of %s (G) is uncertain by %.0f%%, for the recordings hardly tell it from friction; record more, with inputs that vary at random",
			spec.Inputs[input].Name, 100*share))
	}
	return cmp.Or(err, ctx.Err())
}
