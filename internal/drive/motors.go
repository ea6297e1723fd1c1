package drive

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// motors fits each motor's gain and delay to the input that the robot has felt: felt(t) ≈ gain·u(t − delay).
//
// A wrong mass changes the gain, and an unknown delay can turn a quick effort round, so a motor is at fault
// only if the best fit has a faulty gain, and is far better than the stated motor.
// The fit is made on the signals as they are, which shows an effort that alternates in each period,
// and on smoothed ones, in which a sensor's noise cancels.
type motors struct {
	plan *Plan
	each []motor
}

type motor struct {
	joint  string
	delays []float64 // that are tried, the stated one first
	sent   []float64 // the last step's effect under each of them
	fits   [len(smoothings)]fit
	// excess is how far the best ordinary gain and delay differ from the stated effect, in the last step.
	excess float64

	suspected float64 // for so many of the fit's memories
	finding   string
}

// fit has the fading sums of a regression. Its slices have an entry for each delay.
type fit struct {
	felt    float64   // smoothed
	sent    []float64 // likewise
	ff      float64   // Σ felt²
	fs, ss  []float64 // Σ felt·sent and Σ sent²
	seconds float64   // Σ 1
}

func newMotors(p *Plan) motors {
	m := motors{plan: p}
	for j, a := range p.Flaws.Actuators {
		delays := []float64{a.Delay}
		for _, periods := range delaySteps {
			if change := float64(periods) * p.Spec.Period; change <= max(mostDelayError, leastDelays*p.Spec.Period) {
				delays = append(delays, a.Delay+change, max(0, a.Delay-change))
			}
		}
		o := motor{joint: p.Layout.Inputs[j].Joint}
		for _, delay := range delays {
			if !slices.Contains(o.delays, delay) {
				o.delays = append(o.delays, delay)
			}
		}
		zeros := func() []float64 { return make([]float64, len(o.delays)) }
		o.sent = zeros()
		for k := range o.fits {
			o.fits[k] = fit{sent: zeros(), fs: zeros(), ss: zeros()}
		}
		m.each = append(m.each, o)
	}
	return m
}

func (m *motors) restart() {
	for j := range m.each {
		o := &m.each[j]
		o.suspected, o.finding = 0, ""
		for k, f := range o.fits {
			clear(f.sent)
			clear(f.fs)
			clear(f.ss)
			o.fits[k] = fit{sent: f.sent, fs: f.fs, ss: f.ss}
		}
	}
}

func (m *motors) finding() string {
	for j := range m.each {
		if m.each[j].finding != "" {
			return m.each[j].finding
		}
	}
	return ""
}

func (m *motors) observe(f *forecast, commands *history, span float64) {
	period := m.plan.Spec.Period
	memory := max(fitMemory, fitPeriods*period)
	keep := math.Exp(-span / memory)
	for j := range m.each {
		o := &m.each[j]
		// An input counts by the motion that it gives, in ranges a second.
		scale := floats.Norm(f.columns[j], 2) / span
		for d, delay := range o.delays {
			o.sent[d] = commands.delayed(j, delay)
		}
		for k := range o.fits {
			o.fits[k].add(scale, f.felt[j], o.sent, span, span/(span+smoothings[k]*memory), keep)
		}
		gain, d, _ := o.fits[len(o.fits)-1].best(leastGain, mostGain)
		o.excess = gain*o.sent[d] - f.u[j]
		m.judge(o, f.columns[j], m.floor(j, f.columns[j], scale), span/memory)
	}
}

// add takes a step of some span. The smoothed signals follow it by a share, and the sums keep a share.
func (f *fit) add(scale, felt float64, sent []float64, span, follow, keep float64) {
	f.felt += follow * (scale*felt - f.felt)
	f.ff, f.seconds = keep*f.ff+span*f.felt*f.felt, keep*f.seconds+span
	for d, u := range sent {
		f.sent[d] += follow * (scale*u - f.sent[d])
		f.fs[d] = keep*f.fs[d] + span*f.felt*f.sent[d]
		f.ss[d] = keep*f.ss[d] + span*f.sent[d]*f.sent[d]
	}
}

// best returns the gain within some bounds, and the delay, that leave the least sum of squares, and that sum.
func (f *fit) best(least, most float64) (gain float64, delay int, left float64) {
	left = math.Inf(1)
	for d, ss := range f.ss {
		g := 1.0
		if ss > 0 {
			g = f.fs[d] / ss
		}
		g = max(least, min(most, g))
		// Of two that fit alike, the delay nearer to the stated one wins.
		if sum := f.ff - 2*g*f.fs[d] + g*g*ss + delayCost*float64(d)*f.ff; sum < left {
			gain, delay, left = g, d, sum
		}
	}
	return gain, delay, left
}

// floor returns the squared error that a motor must pass to be suspected. Friction may take some of its motion,
// and a fit can always explain away some of the problem's process noise.
func (m *motors) floor(j int, column []float64, scale float64) float64 {
	spec, noise := m.plan.Spec, 0.0
	for i := range spec.States {
		share := column[i] / spec.States[i].Range.Width()
		noise += 2 * spec.States[i].Noise * share * share
	}
	noise /= floats.Dot(column, column) + math.SmallestNonzeroFloat64
	missing := leastMissing
	if full := scale * spec.Inputs[j].Limits.Width() / 2; leastShare*full < missing {
		missing = leastShare * full
	}
	return missing*missing*m.each[j].fits[0].seconds + noiseSigmas*noiseSigmas*noise
}

// faulty returns the motor's gain, if that is clearly a fault.
func (f *fit) faulty(floor float64) (gain float64, is bool) {
	gain, _, left := f.best(-mostGain, mostGain)
	stated := f.ff - 2*f.fs[0] + f.ss[0]
	return gain, gain < faultyGain && stated > max(clearly*left, floor)
}

// judge takes a step that lasted a share of the fit's memory.
func (m *motors) judge(o *motor, column []float64, floor, share float64) {
	gain, faulty := 0.0, false
	for k := len(o.fits) - 1; k >= 0 && !faulty; k-- {
		gain, faulty = o.fits[k].faulty(floor)
		// A lag or a dead band can swallow a quick effort, so only a smoothed one shows a dead motor.
		faulty = faulty && (gain < -faultyGain || k == len(o.fits)-1)
	}
	if !faulty {
		o.suspected = max(0, o.suspected-share)
		if o.suspected == 0 {
			o.finding = ""
		}
		return
	}
	o.suspected = min(suspicion, o.suspected+share)
	if o.suspected < suspicion || o.finding != "" {
		return
	}
	moved := 0
	for i, effect := range column {
		if math.Abs(effect) > math.Abs(column[moved]) {
			moved = i
		}
	}
	cause := "seems to have no effect (check its power, and that the joint is free)"
	if gain < -faultyGain {
		cause = "seems to be reversed (check its wiring, and the joint's calibration)"
	}
	o.finding = fmt.Sprintf("%s does not move as the model says: the motor of joint %q %s", m.plan.Spec.States[moved].Name, o.joint, cause)
}
