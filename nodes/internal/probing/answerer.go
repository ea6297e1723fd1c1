package probing

import (
	"math/rand/v2"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/spec/problem"
)

// maxQueued bounds the batches that wait. The learner repeats any that are dropped.
const maxQueued = 64

// Answerer is a simulator's side. Simulators share the work without a leader:
// each takes the batches in a random order, and drops those that another has answered.
type Answerer struct {
	Spec   *problem.Spec
	System core.System
	queue  []*msg.Probes
}

// Hear queues a batch, or says why it is ignored.
func (a *Answerer) Hear(m *msg.Probes) error {
	if err := belongs(a.Spec, m); err != nil {
		return err
	}
	if len(a.queue) < maxQueued && !slices.ContainsFunc(a.queue, func(q *msg.Probes) bool {
		return sameQuestion(q, m)
	}) {
		a.queue = append(a.queue, &msg.Probes{
			Problem: a.Spec.Fingerprint(), Batch: m.Batch, StateNames: a.Spec.StateNames(),
			InputNames: a.Spec.InputNames(),
			States:     slices.Clone(m.States), Inputs: slices.Clone(m.Inputs),
		})
	}
	return nil
}

// Overhear takes any simulator's answer.
func (a *Answerer) Overhear(m *msg.Samples) {
	if m.Error == "" && belongs(a.Spec, &m.Probes) == nil {
		a.queue = slices.DeleteFunc(a.queue, func(q *msg.Probes) bool { return sameQuestion(q, &m.Probes) })
	}
}

// Next answers one batch. It returns nil if none waits.
func (a *Answerer) Next() *msg.Samples {
	if len(a.queue) == 0 {
		return nil
	}
	i := rand.IntN(len(a.queue))
	answer := &msg.Samples{Probes: *a.queue[i], Derivatives: make([]float64, len(a.queue[i].States))}
	a.queue = slices.Delete(a.queue, i, i+1)
	samples, _ := rows(answer) // It has the right shape.
	for _, s := range samples {
		if err := a.System.Derivative(s.Derivative, s.State, s.Input); err != nil {
			answer.Derivatives, answer.Error = nil, err.Error()
			break
		}
	}
	return answer
}
