package drive

import (
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// history has what each command would do with no delay: what its dead band and its lag leave of it.
type history struct {
	actuators []flaws.Actuator
	period    float64
	effects   [][]float64 // a ring, with an entry for each period
	latest    int
	lagged    []float64
	metronome acting.Metronome
	periods   int // of the last step
}

func newHistory(p *Plan) history {
	h := history{actuators: p.Flaws.Actuators, period: p.Spec.Period, lagged: make([]float64, len(p.Spec.Inputs))}
	longest := 0.0
	for _, a := range h.actuators {
		longest = max(longest, a.Delay)
	}
	h.effects = make([][]float64, int(longest/h.period)+delaySteps[len(delaySteps)-1]+longestStep+2)
	for k := range h.effects {
		h.effects[k] = make([]float64, len(h.actuators))
	}
	return h
}

// fill starts a run after a long time under one command.
func (h *history) fill(u []float64) {
	for j, a := range h.actuators {
		h.lagged[j] = a.Effect(u[j])
	}
	for _, past := range h.effects {
		copy(past, h.lagged)
	}
}

// add takes the command of a step, and reports whether that was short enough to be judged.
func (h *history) add(u []float64, span float64) bool {
	h.periods = h.metronome.Count(span, h.period)
	for range max(1, h.periods) {
		if h.periods > 0 {
			h.latest = (h.latest + 1) % len(h.effects)
		}
		for j, a := range h.actuators {
			h.effects[h.latest][j] = a.Hold(&h.lagged[j], u[j], min(span, h.period))
		}
	}
	return h.periods <= longestStep
}

// delayed returns the mean effect of input j over the last step, had it a delay of some seconds.
func (h *history) delayed(j int, delay float64) (mean float64) {
	whole, share := flaws.Periods(delay, h.period)
	at := func(age int) float64 { return h.effects[(h.latest-age+len(h.effects))%len(h.effects)][j] }
	periods := max(1, min(h.periods, longestStep))
	for age := whole; age < whole+periods; age++ {
		mean += ((1-share)*at(age) + share*at(age+1)) / float64(periods)
	}
	return mean
}

// stated sets u to the effects over the last step, under the delays that the policy knows of.
func (h *history) stated(u []float64) {
	for j, a := range h.actuators {
		u[j] = h.delayed(j, a.Delay)
	}
}
