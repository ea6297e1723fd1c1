package drive

import (
	"math"
	"slices"

	"github.com/khjb/khjb/internal/spec/acting"
)

// monitor compares how a robot moves with how its model says that it should. It has three tests:
// of readings that stand still, of the motors, and of whatever else the model fails to explain.
type monitor struct {
	plan *Plan

	readings   []float64 // the last, with NaN for a state that has no sensor
	x, present []float64 // the estimates at the last step and at this one
	primed     bool      // readings is set
	estimated  bool      // x is set

	commands history
	forecast forecast
	motors   motors
	motion   motion
	still    stillness
}

func newMonitor(p *Plan) *monitor {
	n := len(p.Spec.States)
	m := &monitor{plan: p, readings: make([]float64, n), x: make([]float64, n), present: make([]float64, n)}
	m.commands, m.forecast, m.motion, m.still = newHistory(p), newForecast(p), newMotion(p), newStillness(p)
	m.motors = newMotors(p)
	return m
}

// restart forgets all that has been seen.
func (m *monitor) restart() {
	m.primed, m.estimated = false, false
	m.motors.restart()
	m.motion.restart()
	m.still.restart()
}

// repeats reports whether x is the last readings, bit for bit. A state with no sensor is NaN in both.
func (m *monitor) repeats(x []float64) bool {
	return m.primed && slices.EqualFunc(x, m.readings, func(a, b float64) bool { return a == b || math.IsNaN(a) })
}

// thaws reports whether x ends a time of frozen readings.
func (m *monitor) thaws(x []float64) bool { return m.still.frozen && !m.repeats(x) }

// observe takes a step, and the controller that has an estimate for it, if one has.
func (m *monitor) observe(step acting.Step, controller acting.Controller) {
	p, repeats, primed := m.plan, m.repeats(step.Readings), m.primed
	copy(m.readings, step.Readings)
	m.primed = true
	if p.Model == nil {
		return
	}
	if !primed {
		m.commands.fill(step.Applied)
	}
	span := step.Seconds(p.Spec.Period)
	followed := m.commands.add(step.Applied, span) && m.estimated && m.still.seconds < shortestWindow
	if repeats {
		m.still.observe(m.readings, &m.commands, min(span, longestStep*p.Spec.Period))
	} else {
		m.still.restart()
	}
	m.estimated = controller != nil
	if m.estimated {
		m.complete(controller)
	}
	followed = followed && m.estimated && m.forecast.make(m.x, m.present, &m.commands, span)
	if followed {
		m.motors.observe(&m.forecast, &m.commands, span)
	}
	// Outside its ranges the model may be wrong, but hardly so that it fits a faulty motor well.
	if followed && p.strayed(m.readings) < 0 {
		m.motion.observe(&m.forecast, &m.motors, span, !repeats)
	} else {
		m.motion.openWindow()
	}
	m.x, m.present = m.present, m.x
}

// complete sets present. It takes a prompt sensor at its word, since the estimator's biases can hide a fault.
func (m *monitor) complete(controller acting.Controller) {
	controller.Estimate(m.present)
	for i, sensor := range m.plan.Flaws.Sensors {
		if !sensor.Absent && !sensor.Differenced && sensor.Lag == 0 {
			m.present[i] = m.readings[i]
		}
	}
}

// finding says what is wrong, if anything, and whether the readings will show when it has passed.
func (m *monitor) finding() (text string, passes bool) {
	if m.still.frozen {
		return "joint states repeat the same values while the model says that the robot moves (check its driver and its motors)", true
	}
	text = m.motors.finding()
	if text != "" {
		return text, false
	}
	return m.motion.finding, false
}
