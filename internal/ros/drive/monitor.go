package drive

import (
	"math"
	"slices"

	"github.com/khjb/khjb/internal/spec/problem"
)

// monitor compares how a robot moves with how its model says that it should. Over a window, it sums
// the errors of one-step predictions, eₖ = xₖ₊₁ − F(xₖ, uₖ). A sensor's noise cancels in that sum, and a
// dead motor or a wrong sign does not.
type monitor struct {
	readings   []float64 // the last, with NaN for a state that has no sensor
	x, u, next []float64 // the last whole state and input, and the state that should follow
	present    []float64 // the whole state now
	primed     bool      // readings, x and u are set

	window           float64   // its length so far, in seconds
	residual, travel []float64 // Σ eₖ and Σ |F(xₖ, uₖ) − xₖ| over it
	// against is how far each state moved against the expected way. A wrong sign can hold
	// the robot still with an effort that alternates, and then its errors cancel too.
	against []float64
	score   float64
	stray   *problem.State // does not move as the model says, or nil

	still  float64   // seconds for which the readings have been equal
	drift  []float64 // how far the model expects them to have moved meanwhile
	frozen bool      // until the readings change
}

func newMonitor(spec *problem.Spec) monitor {
	states := func() []float64 { return make([]float64, len(spec.States)) }
	return monitor{
		readings: states(), present: states(), x: states(), u: make([]float64, len(spec.Inputs)), next: states(),
		residual: states(), travel: states(), against: states(), drift: states(),
	}
}

// restart forgets all that has been seen.
func (m *monitor) restart() {
	m.primed, m.frozen, m.stray = false, false, nil
	m.score, m.still = 0, 0
	clear(m.drift)
	m.openWindow()
}

func (m *monitor) openWindow() {
	m.window = 0
	clear(m.residual)
	clear(m.travel)
	clear(m.against)
}

// repeats reports whether x is the last state, bit for bit. A state with no sensor is NaN in both.
func (m *monitor) repeats(x []float64) bool {
	return m.primed && slices.EqualFunc(x, m.readings, func(a, b float64) bool { return a == b || math.IsNaN(a) })
}

// observe takes readings, a span of seconds after the last, and the robot's efforts from now on.
// acted says that the actor has seen these readings, and so has an estimate.
func (m *monitor) observe(p *Plan, x, efforts []float64, span float64, acted bool) {
	if p.Model == nil {
		return
	}
	repeats := m.repeats(x)
	whole := m.complete(p, x, acted && !repeats)
	followed := m.primed && m.still < shortestWindow && span <= longestStep*p.Spec.Period
	switch {
	case repeats:
		m.watchStill(p, min(span, longestStep*p.Spec.Period))
	case followed && whole && p.strayed(x) == nil:
		m.watchMotion(p, span)
	default:
		m.openWindow()
	}
	if !repeats {
		m.still, m.frozen = 0, false
		clear(m.drift)
	}
	m.primed = true
	copy(m.readings, x)
	copy(m.x, m.present)
	copy(m.u, efforts)
	p.layout.Flip(m.u)
	for j, u := range m.u {
		m.u[j] = p.Flaws.Actuators[j].Effect(u)
	}
}

// complete sets present, and reports whether all of it is known. A state with no sensor is the actor's
// estimate, or else zero, which is right for a speed while the readings stand still.
func (m *monitor) complete(p *Plan, x []float64, estimate bool) bool {
	blind := slices.ContainsFunc(x, math.IsNaN)
	clear(m.present)
	if blind && estimate {
		p.Actor.Estimate(m.present)
	}
	for i, reading := range x {
		if !math.IsNaN(reading) {
			m.present[i] = reading
		}
	}
	return estimate || !blind
}

func (m *monitor) watchStill(p *Plan, span float64) {
	m.accumulate(p, span) // A driver that is slower than the period catches up within the window.
	m.still += span
	for i := range m.drift {
		state := &p.Spec.States[i]
		m.drift[i] = m.drift[i]*math.Exp(-span/frozenMemory) + difference(state, m.next[i], m.x[i])
		if m.still >= frozenTime && math.Abs(m.drift[i]) > frozenTravel*state.Range.Width()+state.Resolution {
			m.frozen = true
		}
	}
}

func (m *monitor) accumulate(p *Plan, span float64) {
	copy(m.next, m.x)
	p.Model.Flow(m.next, m.u, span)
	m.window += span
	for i, x := range m.present {
		state := &p.Spec.States[i]
		m.residual[i] += difference(state, x, m.next[i])
		expected := difference(state, m.next[i], m.x[i])
		m.travel[i] += math.Abs(expected)
		if expected != 0 {
			m.against[i] -= math.Copysign(1, expected) * difference(state, x, m.x[i])
		}
	}
}

func (m *monitor) watchMotion(p *Plan, span float64) {
	m.accumulate(p, span)
	if !m.windowIsFull(p) {
		return
	}
	stray := m.firstStray(p)
	m.openWindow()
	if stray != nil {
		m.score = min(alarmScore, m.score+1)
	} else {
		m.score = max(0, m.score-forgiveness)
	}
	if m.score == 0 || m.score == alarmScore {
		m.stray = stray
	}
}

// lateness returns the most seconds from a command to its effect on a reading.
func lateness(p *Plan) float64 {
	var delay, lag float64
	for _, a := range p.Flaws.Actuators {
		delay = max(delay, a.Delay+a.Lag)
	}
	for _, s := range p.Flaws.Sensors {
		lag = max(lag, s.Lag)
	}
	return delay + lag
}

func (m *monitor) windowIsFull(p *Plan) bool {
	spec, moved := p.Spec, 0.0
	for i := range spec.States {
		moved = max(moved, max(m.travel[i], math.Abs(m.residual[i]))/spec.States[i].Range.Width())
	}
	long := m.window >= max(shortestWindow, windowPeriods*spec.Period, windowDelays*lateness(p))
	return long && (moved >= windowTravel || m.window >= longestWindow)
}

// firstStray returns a state whose error over the window is more than can be explained, or nil.
// Only an estimate on a prompt robot must move the expected way in each period: a noisy reading need not.
func (m *monitor) firstStray(p *Plan) *problem.State {
	spec, prompt := p.Spec, lateness(p) == 0
	for i := range spec.States {
		state := &spec.States[i]
		allowed := errorFloor*state.Range.Width() + errorShare*m.travel[i] + 2*state.Resolution +
			noiseSigmas*math.Sqrt(2*state.Noise*m.window)
		if math.Abs(m.residual[i]) > allowed || prompt && p.Flaws.Sensors[i].Absent && m.against[i] > allowed {
			return state
		}
	}
	return nil
}

// difference returns a − b, the short way round if the state is an angle.
func difference(state *problem.State, a, b float64) float64 {
	if state.Periodic {
		return math.Remainder(a-b, state.Range.Width())
	}
	return a - b
}

// finding says what is wrong, if anything.
func (m *monitor) finding() string {
	switch {
	case m.frozen:
		return "joint states repeat the same values while the model says that the robot moves (check its driver and its motors)"
	case m.stray != nil:
		return m.stray.Name + " does not move as the model says (check the motors, the calibration and the model)"
	}
	return ""
}
