package drive

import "math"

// motion finds a state that does not move as the model says, whatever ordinary gain and delay the motors have.
// Over a window it sums the misses of one-step forecasts. A sensor's noise cancels in that sum, and a wrong
// offset, unit or model does not.
type motion struct {
	plan         *Plan
	window       float64   // its length so far, in seconds
	miss, travel []float64 // the sum of the misses over it, and that of the expected motion's size
	first, last  []float64 // its first and last misses
	steps        int
	score        float64
	finding      string
}

func newMotion(p *Plan) motion {
	zeros := func() []float64 { return make([]float64, len(p.Spec.States)) }
	return motion{plan: p, miss: zeros(), travel: zeros(), first: zeros(), last: zeros()}
}

func (m *motion) restart() {
	m.score, m.finding = 0, ""
	m.openWindow()
}

func (m *motion) openWindow() {
	m.window, m.steps = 0, 0
	clear(m.miss)
	clear(m.travel)
}

// observe closes a window only at fresh readings, so that a driver which is slower than the period has caught up.
func (m *motion) observe(f *forecast, motors *motors, span float64, fresh bool) {
	m.window, m.steps = m.window+span, m.steps+1
	for i := range m.miss {
		excess := 0.0
		for j := range motors.each {
			excess += f.columns[j][i] * motors.each[j].excess
		}
		miss := f.miss[i] - excess
		m.miss[i], m.last[i] = m.miss[i]+miss, miss
		m.travel[i] += max(math.Abs(f.expected[i]), math.Abs(f.expected[i]+excess))
	}
	if m.steps == 1 {
		copy(m.first, m.last)
	}
	if !fresh || !m.windowIsFull() {
		return
	}
	stray := m.firstStray()
	m.openWindow()
	if stray >= 0 {
		m.score = min(alarmScore, m.score+1)
	} else {
		m.score = max(0, m.score-forgiveness)
	}
	if m.score == 0 {
		m.finding = ""
	} else if m.score == alarmScore {
		m.finding = m.plan.Spec.States[stray].Name +
			" does not move as the model says (check the motors, the calibration and the model)"
	}
}

func (m *motion) windowIsFull() bool {
	moved := 0.0
	for i := range m.miss {
		moved = max(moved, m.travel[i], math.Abs(m.miss[i]))
	}
	long := m.window >= max(shortestWindow, windowPeriods*m.plan.Spec.Period)
	return long && (moved >= windowTravel || m.window >= longestWindow)
}

// firstStray returns a state whose miss over the window is more than can be explained, or -1.
func (m *motion) firstStray() int {
	for i := range m.miss {
		state := &m.plan.Spec.States[i]
		noise := 2*state.Resolution + noiseSigmas*math.Sqrt(2*state.Noise*m.window)
		// All that is left of a sensor's noise is that of the window's two ends, which shows in their misses.
		mean := m.miss[i] / float64(m.steps)
		noise = noise/state.Range.Width() + math.Abs(m.first[i]-mean) + math.Abs(m.last[i]-mean)
		if math.Abs(m.miss[i]) > errorFloor+errorShare*m.travel[i]+noise {
			return i
		}
	}
	return -1
}
