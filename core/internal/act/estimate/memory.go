package estimate

import (
	"math"
	"slices"

	"github.com/khjb/khjb/internal/spec/acting"
)

// Memory returns the estimate, its covariance and the commands that are on their way.
func (a *actor) Memory() *acting.Memory {
	if !a.started {
		return nil
	}
	m := &acting.Memory{Covariance: slices.Clone(a.cov.P), Period: a.spec.Period}
	for k, label := range a.labels {
		m.Coordinates = append(m.Coordinates, acting.Coordinate{Label: label, Value: a.z[k]})
	}
	for j, wait := range a.waits {
		h := acting.History{Waiting: wait, Effect: a.drive.Effects()[j]}
		for age := range a.drive.Kept() {
			h.Commands = append(h.Commands, a.drive.Sent(age)[j])
		}
		m.Inputs = append(m.Inputs, h)
	}
	return m
}

// Recall takes over all that a memory has in common with this filter. The rest is as at the start of a run.
func (a *actor) Recall(m *acting.Memory) {
	a.Reset()
	if m == nil {
		return
	}
	a.recallEstimate(m)
	for j, h := range m.Inputs {
		for age := range a.drive.Kept() {
			then := h.Waiting + int(math.Round(float64(age-a.waits[j])*a.spec.Period/m.Period))
			a.drive.Sent(age)[j] = h.Commands[max(0, min(then, len(h.Commands)-1))]
		}
		a.drive.Effects()[j] = h.Effect
		a.net[j], a.given[j] = a.set.Actuators[j].Effect(a.drive.Sent(0)[j]), a.drive.Sent(a.waits[j])[j]
	}
	a.started = true
}

func (a *actor) recallEstimate(m *acting.Memory) {
	places := make([]int, len(a.labels))
	copy(a.x, a.rest)
	for k, label := range a.labels {
		places[k] = m.Find(label)
		if places[k] >= 0 && label.Kind == acting.State {
			a.x[k] = m.Coordinates[places[k]].Value
		}
	}
	a.start(a.x, a.rest)
	for k, from := range places {
		if from >= 0 {
			a.z[k] = m.Coordinates[from].Value
		}
		for other, otherFrom := range places {
			entry := &a.cov.P[k*len(places)+other]
			if from >= 0 && otherFrom >= 0 {
				*entry = m.Covariance[from*len(m.Coordinates)+otherFrom]
			} else if from >= 0 || otherFrom >= 0 {
				*entry = 0
			}
		}
	}
}
