package identify

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/calibrate"
	"github.com/khjb/khjb/core/internal/model/mechanics"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

// rigid is the family of mechanical models. Its parameters are each term's weight, and then the logarithm
// of the width of each dry friction.
type rigid struct {
	mechanics.Structure
	spec       *problem.Spec
	parameters []calibrate.Parameter
	box        [][]float64 // states all over the ranges, at which M must be positive definite
}

// guessRigid returns a family with a first guess from the logs alone, and the inputs' delay. It is nil if the
// states are not those of joints.
func (d *data) guessRigid(ctx context.Context, spans []span) (r *rigid, delay float64, err error) {
	joints := d.joints()
	if joints == nil {
		return nil, 0, nil
	}
	var on windows
	var terms mechanics.Structure
	best, tried := guess{loss: math.Inf(1)}, 0
	mechanics.FindChain(d.spec, joints, func(chain []mechanics.Joint, reordered bool) bool {
		// The dictionaries of three joints are large, so only the likeliest two are tried.
		if slices.ContainsFunc(chain, d.spins) || len(joints) > 2 && (tried == 2 || reordered) {
			return false
		}
		tried++
		if tried == 1 {
			delay, err = d.alignRigid(ctx, dictionary(d.spec, chain), spans)
			on = d.windows(spans)
		}
		b := newBalance(ctx, d.spec, dictionary(d.spec, chain), on)
		g := b.choose(ctx)
		better := g.loss < best.loss-guessShare
		if better {
			best, terms = g, b.Structure
		}
		return better
	})
	if err != nil || ctx.Err() != nil || best.terms == nil {
		return nil, 0, ctx.Err()
	}
	r = newRigid(d.spec, terms, best.weights, unseenPrior)
	// The weights are fixed only up to a common factor.
	r.parameters[slices.IndexFunc(r.Terms, func(t mechanics.Term) bool { return termCost(t) == 0 })].Free = false
	return r, delay, nil
}

// correctRigid returns a family that starts from a model file's terms and weights, and the inputs' delay.
func (d *data) correctRigid(ctx context.Context, spans []span, file *mechanics.Model) (*rigid, float64, error) {
	terms, weights := file.Structure, slices.Clone(file.Weights)
	for _, t := range dictionary(d.spec, file.Joints).Terms {
		known := slices.ContainsFunc(file.Terms, func(o mechanics.Term) bool { return sameTerm(t, o) })
		if !known && (len(file.Joints) <= 2 || isFriction(t) || t.Kind == mechanics.Potential) {
			terms.Terms, weights = append(slices.Clip(terms.Terms), t), append(weights, 0)
		}
	}
	r := newRigid(d.spec, terms, weights, omittedPrior)
	for e, weight := range file.Weights {
		if p := &r.parameters[e]; !isFriction(file.Terms[e]) {
			p.Centre, p.Prior, p.Cost = weight, filePrior*math.Abs(weight)+omittedPrior*p.Unit, 0
		}
	}
	delay, err := d.alignRigid(ctx, file.Structure, spans)
	return r, delay, err
}

func (d *data) alignRigid(ctx context.Context, terms mechanics.Structure, spans []span) (float64, error) {
	return d.alignInputs(ctx, evenly(spans, alignWindows), func(on windows) float64 {
		b := newBalance(ctx, d.spec, terms, on)
		return math.Exp(b.solve(b.all()).loss)
	})
}

// newRigid frees the terms whose weights are not 0. The others may still be there, by a share of the usual motion.
func newRigid(spec *problem.Spec, s mechanics.Structure, weights []float64, fixedPrior float64) *rigid {
	r := &rigid{Structure: s, spec: spec, box: space.Draw(spec, boxStates, 0, 0)}
	for e, unit := range r.units(weights) {
		t := s.Terms[e]
		p := calibrate.Parameter{
			Value: weights[e], Within: problem.Unbounded, Unit: unit, Prior: weightPrior*unit + math.Abs(weights[e]),
			Cost: termCost(t), Free: weights[e] != 0 || termCost(t) == 0,
		}
		if p.Cost > 0 {
			p.Least, p.FixedPrior = leastTerm*unit, fixedPrior*unit
		}
		if t.Kind == mechanics.Dry {
			p.Free, p.Least = true, leastDry*unit
		}
		if isFriction(t) {
			p.Within.Low, p.Value = 0, max(0, p.Value)
		}
		r.parameters = append(r.parameters, p)
	}
	for _, t := range s.Terms {
		if t.Kind == mechanics.Dry {
			widest := math.Log(widestFriction * space.HalfWidth(&spec.States[s.Joints[t.Row].Velocity]))
			first := min(widest, math.Log(t.Width))
			r.parameters = append(r.parameters, calibrate.Parameter{
				Value: first, Within: problem.Interval{Low: widest - widthRange, High: widest}, Unit: 1, Free: true,
				Centre: first, Prior: 1,
			})
		}
	}
	return r
}

// units returns, for each term, the weight at which it would accelerate some joint as much as all the terms do,
// over the middle of the ranges.
func (r *rigid) units(weights []float64) []float64 {
	n, width := len(r.Joints), len(r.Terms)
	effects, mass, acceleration := make([]float64, n*width), make([]float64, n*n), make([]float64, n)
	sizes, usual := make([]float64, n*width), make([]float64, n)
	sensitivity := func(x, u []float64) {
		r.Features(effects, x, acceleration, u)
		r.Mass(mass, weights, x)
		small.Solve(mass, effects, width)
	}
	for _, probe := range middleProbes(r.spec) {
		clear(acceleration)
		sensitivity(probe.State, probe.Input)
		for i := range n {
			acceleration[i] = -small.Dot(weights, effects[i*width:])
			usual[i] = math.Hypot(usual[i], acceleration[i])
		}
		sensitivity(probe.State, probe.Input)
		for k, effect := range effects {
			sizes[k] = math.Hypot(sizes[k], effect)
		}
	}
	units := slices.Repeat([]float64{math.MaxFloat32}, width)
	for k, size := range sizes {
		units[k%width] = min(units[k%width], (usual[k/width]+1e-100)/size)
	}
	return units
}

func (r *rigid) family() calibrate.Family {
	return calibrate.Family{Parameters: r.parameters, Build: func(values []float64, step float64) model.Dynamics {
		s, weights := r.terms(values, step)
		if math.IsNaN(s.MeanLogDet(weights, r.box)) {
			return nil
		}
		m, err := mechanics.New(r.spec, s, weights)
		if err != nil {
			return nil
		}
		return m
	}}
}

// terms returns those whose weights are not 0. A dry friction is no sharper than RK4 can follow in the given step.
func (r *rigid) terms(values []float64, step float64) (mechanics.Structure, []float64) {
	all, widths := mechanics.Structure{Joints: r.Joints, Terms: slices.Clone(r.Terms)}, values[len(r.Terms):]
	var kept []int
	for e := range all.Terms {
		if t := &all.Terms[e]; t.Kind == mechanics.Dry {
			t.Width, widths = math.Hypot(math.Exp(widths[0]), step*values[e]*r.mobility(values, t.Row)/2), widths[1:]
		}
		if values[e] != 0 {
			kept = append(kept, e)
		}
	}
	return pick(all, values, kept)
}

// mobility returns a joint's largest acceleration under a unit force.
func (r *rigid) mobility(weights []float64, joint int) (most float64) {
	n := len(r.Joints)
	inverse := make([]float64, n*n)
	for _, x := range r.box[:massStates] {
		r.InvertMass(inverse, weights, x)
		most = max(most, inverse[joint*(n+1)])
	}
	return most
}

// planned returns the model on which to solve. Its dry friction sets in gradually. Where an input can cancel the
// difference, that goes into the set of flaws.
func (r *rigid) planned(values []float64, step float64, set *flaws.Set) (model.Dynamics, error) {
	s, weights := r.terms(values, step)
	for e, t := range s.Terms {
		if t.Kind != mechanics.Dry {
			continue
		}
		speed := r.Joints[t.Row].Velocity
		blend := max(t.Width, frictionBlend*space.HalfWidth(&r.spec.States[speed]))
		s.Terms[e].Width = blend
		j, gain := driverOf(s, weights, t.Row)
		if j == none {
			continue
		}
		set.Actuators[j].Friction = flaws.Friction{State: speed, Size: weights[e] / gain, Width: t.Width, Blend: blend}
		t.Width = 2 * blend // See flaws.Friction.Planned.
		s.Terms, weights = append(s.Terms, t), append(weights, 2*weights[e])
		weights[e] = -weights[e]
	}
	return mechanics.New(r.spec, s, weights)
}

// driverOf returns the input that is mainly a constant force on a joint, and that force, or none.
func driverOf(s mechanics.Structure, weights []float64, joint int) (input int, gain float64) {
	for e, t := range s.Terms {
		if t.Kind != mechanics.Input || t.Row != joint || t.Harmonics != nil || t.Powers != nil {
			continue
		}
		others := 0.0
		for k, o := range s.Terms {
			if o.Kind == mechanics.Input && o.Column == t.Column && k != e {
				others += math.Abs(weights[k])
			}
		}
		if others < strayForce*math.Abs(weights[e]) {
			return t.Column, weights[e]
		}
	}
	return none, 0
}
