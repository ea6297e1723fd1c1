package paths

import (
	"math"
	"math/rand/v2"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/internal/spec/acting"
)

// rollOutGuide fills in a lifted path from z that follows a guide until it is near the goal.
// Like randomGuess, it ends the path early to keep the optimiser's Spent under a limit.
func (l *Library) rollOutGuide(o *ilqr.Optimiser, p *ilqr.Path, z []float64, guide rollout.Actor, limit int) {
	n := len(l.units)
	p.Steps, p.Elapsed = 0, 0
	copy(p.Z(0), z)
	for ; p.Steps < l.Grid.Steps; p.Steps++ {
		if k := p.Steps; k >= max(1, l.Grid.Least) && (spent(o, k, limit) || o.Within(p.Z(k), lqrLevels)) {
			break
		}
		guide.Act(p.U(p.Steps), acting.Step{Readings: p.Z(p.Steps)[:n], Nominal: p.Z(p.Steps)[n:l.size]})
		o.Step(p, p.Steps)
		l.confine(p.Z(p.Steps+1), p.Z(p.Steps))
		o.Spent += guideWork + o.Work.Forward
	}
	o.Price(p)
	o.Lift(p)
}

// randomGuess fills in a lifted path from z that owes nothing to the stored
// ones: a random sinusoid on each input, either alone or on top of LQR.
func (l *Library) randomGuess(o *ilqr.Optimiser, p *ilqr.Path, z []float64, random *rand.Rand, steps, limit int) {
	p.Steps, p.Elapsed = max(2, l.Grid.Least, min(l.Grid.Steps, steps)), 0
	copy(p.Z(0), z)
	regulated, strength := random.Float64() < regulatedShare, random.Float64()
	var amplitude, frequency, phase [maxInputs]float64
	for j := range l.m {
		amplitude[j] = strength * random.Float64() * l.task.InputRange(j).Width() / 2
		frequency[j] = 2 * math.Pi * mostCycles * random.Float64() / float64(p.Steps)
		phase[j] = 2 * math.Pi * random.Float64()
	}
	for k := range p.Steps {
		if k >= max(2, l.Grid.Least) && spent(o, k, limit) {
			p.Steps = k
			break
		}
		u := p.U(k)
		o.Rest(u)
		if regulated {
			o.Hold(p, k)
		}
		for j := range u {
			u[j] = l.task.InputRange(j).Clip(u[j] + amplitude[j]*math.Sin(frequency[j]*float64(k)+phase[j]))
		}
		o.Step(p, k)
		l.confine(p.Z(k+1), p.Z(k))
		o.Spent += o.Work.Forward
	}
	o.Price(p)
	o.Lift(p)
}

// spent reports whether the work so far, and that of finding the defects of so many steps, reaches a limit.
func spent(o *ilqr.Optimiser, steps, limit int) bool { return o.Spent+steps*o.Work.Forward >= limit }

// confine keeps a guess in the box, where the model and the cost mean something. The path need not join up.
func (l *Library) confine(z, before []float64) {
	for i := range l.units {
		state := &l.task.Spec.States[i]
		if math.IsNaN(z[i] - z[i]) {
			z[i] = before[i]
		}
		if !state.Periodic {
			z[i] = state.Range.Clip(z[i])
		}
	}
}
