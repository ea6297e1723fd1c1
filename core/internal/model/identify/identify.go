// Package identify learns a model and a rig's flaws from recordings, which have no derivatives,
// and says what they cannot support.
//
// A first model comes from the weak form (Messenger and Bortz, Weak SINDy, 2021). Over a short window
// with a bump φ that vanishes at both ends, integration by parts gives
//
//	−∫ φ̇ x dt = ∫ φ (f(x) + G(x)u) dt,
//
// in which nothing is differentiated, and which is linear in the weights of any expansion of f and G. There are two:
// a rigid body's terms, and kernels that are chosen greedily by marginal likelihood. Package calibrate then fits the
// weights together with the flaws, without the regression's bias. The rigid body is kept wherever it fits.
//
// Time is linear in the rows, and the fits see a bounded part of them.
package identify

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/calibrate"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/core/internal/model/probe"
	"github.com/khjb/khjb/core/internal/numeric/spline"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Recording is core.Recording.
type Recording struct {
	Name           string
	Times          []float64
	States, Inputs [][]float64
}

// Result is a model, and what is known of its quality.
type Result struct {
	Dynamics model.Dynamics
	Summary  summary.Model
	Flaws    *flaws.Set // or nil
	// Uncertainty, if not nil, is at most 0 where the data constrains the model, and at least 1 where it does not.
	Uncertainty *spline.Field
	// Ensemble holds rigs that explain the logs about as well.
	Ensemble []calibrate.Member
	// Near reports whether the logs come near a state.
	Near func(x []float64) bool
	// Untrusted holds the reasons, if any, that no policy should be built on the model.
	Warnings, Untrusted []string
}

// Learn fits a model to recordings. file, if not nil, gives its terms and a first guess.
func Learn(
	ctx context.Context, spec *problem.Spec, recordings []Recording, file *mechanics.Model,
	progress func(done, total int),
) (*Result, error) {
	const stages = 3
	d, err := newData(spec, recordings)
	if err != nil {
		return nil, err
	}
	if len(d.spans()) < leastWindows {
		return nil, spec.Errorf("system.logs", "the recordings hold %.3g s in %d rows, too little to learn from; record at least %.3g s without a gap, and better a minute",
			d.seconds, d.rows, 2*leastWindows*max(d.timescale, d.seconds/float64(max(1, d.rows))))
	}
	l := learner{raw: d, view: newView(d)}
	if l.Warnings, err = checkExcitation(ctx, l.library); err != nil {
		return nil, err
	}
	for stage, do := range [stages]func(context.Context) error{
		func(ctx context.Context) error { return l.fitRigid(ctx, file) }, l.fitKernel, l.finish,
	} {
		progress(stage, stages)
		if err := do(ctx); err != nil {
			return nil, err
		}
	}
	if file != nil && l.Summary.Kind != summary.Mechanics {
		l.Warnings = append(l.Warnings, "the model file's terms do not explain the logs, so the model comes from the logs alone; check that they are of the same robot, with the same zeros and signs")
	}
	return &l.Result, l.review(ctx)
}

// view is one reading of the data, cut into windows.
type view struct {
	*library
	training, heldOut, searched, fitted []span
	heldRows                            int
}

func newView(d *data) view {
	all := d.spans()
	training, heldOut := holdOut(all)
	v := view{
		training: training, heldOut: heldOut, searched: d.thin(training, searchWindows),
		fitted: d.thin(all, finalWindows), heldRows: d.rows * len(heldOut) / len(all),
	}
	v.library = newLibrary(d, d.windows(v.searched), d.windows(evenly(v.fitted, mostCandidates)).middles())
	return v
}

// learner holds what has been found so far.
type learner struct {
	Result
	raw *data
	// view is the data with the flaws that are known taken out.
	view
	delay  float64
	rigid  *rigid // nil if no mechanical model can follow the logs
	fit    *calibrate.Fit
	kernel regressions
}

// fitRigid fits a mechanical model and the flaws, to the stretches that are not held out.
func (l *learner) fitRigid(ctx context.Context, file *mechanics.Model) (err error) {
	l.view = newView(l.raw.corrected(&flaws.Set{Sensors: l.raw.sensors}))
	if file != nil {
		l.rigid, l.delay, err = l.correctRigid(ctx, l.searched, file)
	} else {
		l.rigid, l.delay, err = l.guessRigid(ctx, l.searched)
	}
	if err != nil || l.rigid == nil {
		return err
	}
	if err := l.calibrate(ctx, l.rigid.family()); err != nil || l.fit == nil {
		l.rigid = nil
		return err
	}
	return nil
}

// calibrate fits a family and the flaws, and takes those out of the view. It leaves no fit if that fails.
func (l *learner) calibrate(ctx context.Context, family calibrate.Family) (err error) {
	for k := range l.tracks {
		l.raw.tracks[k].lag = min(0, l.tracks[k].lag)
	}
	l.fit, err = calibrate.New(ctx, l.raw.calibration(family, l.delay))
	if errors.Is(err, calibrate.ErrNoFit) {
		l.fit = nil
		return nil
	}
	if err == nil {
		l.view = newView(l.raw.corrected(l.fit.Flaws()))
	}
	return err
}

// fitKernel chooses the kernel model's terms. If no mechanical model has shown the flaws, a first choice does.
func (l *learner) fitKernel(ctx context.Context) (err error) {
	l.library = newLibrary(l.data, l.windows(l.searched), l.candidates)
	if l.kernel, err = l.chooseModel(ctx); err != nil || l.rigid != nil && l.rigidFits() {
		return err
	}
	l.rigid, l.view = nil, newView(l.raw.corrected(&flaws.Set{Sensors: l.raw.sensors}))
	l.delay, err = l.alignInputs(ctx, l.searched, func(on windows) float64 { return l.kernel.miss(ctx, on) })
	if err != nil {
		return err
	}
	shifted, err := l.kernel.refit(ctx, l.windows(l.searched))
	if err != nil {
		return err
	}
	if err := l.calibrateKernel(ctx, l.generator(shifted)); err != nil {
		return err
	}
	l.kernel, err = l.chooseModel(ctx)
	return err
}

// rigidFits compares the two models' misses in the weak form.
func (l *learner) rigidFits() bool {
	evaluator := l.fit.Model().Evaluator()
	rate, misses := make([]float64, len(l.kernel)), make([][]float64, len(l.kernel))
	for k, w := range l.on {
		mean := make([]float64, len(rate))
		for _, at := range w.nodes {
			_ = evaluator.Derivative(rate, at.x, at.u) // A model never fails.
			for i := range mean {
				mean[i] += at.weight * rate[i]
			}
		}
		for i, r := range l.kernel {
			if r != nil {
				misses[i] = append(misses[i], mean[i]-r.y[k])
			}
		}
	}
	for i, r := range l.kernel {
		if r != nil && l.Position[i] != none &&
			!(sizeAt(oneSigma, misses[i]) <= math.Hypot(worseThanKernel*r.noise, negligibleMiss*r.size)) {
			return false
		}
	}
	return true
}

// calibrateKernel fits the flaws, and corrects a generator.
func (l *learner) calibrateKernel(ctx context.Context, g *generator.Generator) error {
	tables, err := generator.Tabulate(ctx, l.spec, g, generator.Tolerance([]float64{negligibleMiss}))
	if err != nil {
		return err
	}
	if err := l.calibrate(ctx, l.raw.corrections(tables)); err != nil || l.fit == nil {
		return err
	}
	correction{tables, l.spec, l.fit.Values()}.apply(g)
	return nil
}

// finish judges a model that has not seen the held-out stretches, and keeps one that has.
func (l *learner) finish(ctx context.Context) (err error) {
	l.Summary = summary.Model{Source: "logs", Samples: l.rows, HeldOut: l.heldRows, States: l.candidates}
	l.Near = l.nearness(l.windows(l.fitted))
	if l.rigid != nil {
		return l.finishRigid(ctx)
	}
	return l.finishKernel(ctx)
}

func (l *learner) finishRigid(ctx context.Context) (err error) {
	validated := l.fit.Model()
	if err := l.validate(ctx, func() integrate.System { return validated.Evaluator() }, l.fit.Step()); err != nil {
		return err
	}
	if err := l.fit.Finish(ctx); err != nil {
		return err
	}
	if l.Ensemble, err = l.fit.Ensemble(ctx, ensembleSize); err != nil {
		return err
	}
	set := l.fit.Flaws()
	if l.Dynamics, err = l.rigid.planned(l.fit.Values(), l.fit.Step(), set); err != nil {
		return err
	}
	l.Summary.Kind, l.Flaws = summary.Mechanics, l.worthKnowing(l.keepStated(set))
	l.Uncertainty, err = l.tabulateSpread(ctx, l.fit.Model(), l.Ensemble)
	return err
}

func (l *learner) finishKernel(ctx context.Context) error {
	validated := l.generator(l.kernel)
	if err := l.validate(ctx, func() integrate.System { return validated }, l.timescale); err != nil {
		return err
	}
	final, before := l.windows(l.fitted), l.view
	kept, err := l.kernel.refit(ctx, final)
	if err != nil {
		return err
	}
	g, set := l.generator(kept), &flaws.Set{Sensors: l.sensors, Actuators: flaws.Stated(l.spec).Clone(l.spec).Actuators}
	if err := l.calibrateKernel(ctx, g); err != nil {
		return err
	}
	if l.fit != nil {
		set = l.fit.Flaws()
		if l.Ensemble, err = l.fit.Ensemble(ctx, ensembleSize); err != nil {
			return err
		}
	}
	l.view = before
	tables, err := generator.Tabulate(ctx, l.spec, g, generator.Tolerance(l.Summary.Errors))
	if err != nil {
		return err
	}
	l.Dynamics, l.Summary.Kind, l.Flaws = tables, summary.Kernel, l.worthKnowing(l.keepStated(set))
	_, inputSizes := probe.Inputs(l.spec)
	for i, loss := range tables.Loss(g, l.candidates, inputSizes) {
		l.Summary.Errors[i] = math.Hypot(l.Summary.Errors[i], loss)
	}
	l.Uncertainty, err = generator.TabulateUncertainty(ctx, l.spec, l.uncertainty(tables.Uses, final))
	return err
}

// worthKnowing returns nil for flaws so slight that the controller should take its readings as they are.
func (d *data) worthKnowing(set *flaws.Set) *flaws.Set {
	rest := set.Clone(d.spec)
	for i := range rest.Sensors {
		if sensor := &rest.Sensors[i]; math.Sqrt(sensor.Variance()) < leastFlaw*d.spec.States[i].Tolerance {
			sensor.Resolution, sensor.Noise = 0, 0
		}
	}
	if rest.OrNil() == nil {
		return flaws.Stated(d.spec)
	}
	return set
}

// regressions holds each state's, or nil for a position whose rate is known to be its velocity.
type regressions []*regression

func (l *library) chooseModel(ctx context.Context) (all regressions, err error) {
	all = make(regressions, len(l.spec.States))
	for i := 0; i < len(all) && err == nil; i++ {
		if !l.exact[i] {
			all[i], err = l.choose(ctx, l.on.target(i))
		}
	}
	return all, err
}

func (all regressions) refit(ctx context.Context, on windows) (other regressions, err error) {
	other = make(regressions, len(all))
	for i := 0; i < len(all) && err == nil; i++ {
		if all[i] != nil {
			other[i], err = all[i].refit(ctx, on, on.target(i))
		}
	}
	return other, err
}

// miss returns the product of the relative noises, with the same terms on other windows.
func (all regressions) miss(ctx context.Context, on windows) float64 {
	refitted, err := all.refit(ctx, on)
	if err != nil {
		return math.Inf(1)
	}
	product := 1.0
	for _, r := range slices.DeleteFunc(refitted, func(r *regression) bool { return r == nil }) {
		product *= r.noise / r.size
	}
	return product
}

func (d *data) generator(all regressions) *generator.Generator {
	g := &generator.Generator{Rows: make([][]generator.Function, len(all))}
	for i, r := range all {
		if r != nil {
			g.Rows[i] = r.functions(d.spec)
			continue
		}
		g.Rows[i] = make([]generator.Function, 1+len(d.spec.Inputs))
		g.Rows[i][0].Slopes = make([]float64, len(all))
		g.Rows[i][0].Slopes[d.Velocity[i]] = 1
	}
	return g
}
