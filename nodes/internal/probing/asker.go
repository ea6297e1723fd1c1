package probing

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	batchRows = 128
	window    = 8 // batches unanswered at once, which a default queue of 10 holds
	// Unanswered batches are repeated after a silence, which doubles so that a slow simulator is not swamped.
	firstSilence, longestSilence = 250 * time.Millisecond, 4 * time.Second
	// maxRefusals of one batch end the round. Until then another simulator may answer it.
	maxRefusals = 3
)

// Asker has rounds of probes answered by whichever simulators there are. One goroutine may use it.
type Asker struct {
	spec     *problem.Spec
	numbered uint64
	open     []*batch
	silence  time.Duration
	repeatAt time.Time
	audience int
	finish   func(error)

	// Asked and Answered count the probes of this round.
	Asked, Answered int
}

type batch struct {
	msg.Probes
	samples  []core.Sample
	sent     bool
	refusals int
	refused  bool // since it was last sent
}

// Ask starts a round, in place of any other. Finish is called once every Derivative is filled in, or cannot be.
func (a *Asker) Ask(spec *problem.Spec, samples []core.Sample, finish func(error)) {
	a.spec, a.open, a.finish, a.Asked, a.Answered, a.silence = spec, nil, finish, len(samples), 0, firstSilence
	for part := range slices.Chunk(samples, batchRows) {
		a.numbered++
		b := &batch{samples: part, Probes: msg.Probes{
			Problem: spec.Fingerprint(), Batch: a.numbered, StateNames: spec.StateNames(),
			InputNames: spec.InputNames(),
		}}
		for _, s := range part {
			b.States, b.Inputs = append(b.States, s.State...), append(b.Inputs, s.Input...)
		}
		a.open = append(a.open, b)
	}
	if len(samples) == 0 {
		finish(nil)
	}
}

// Drop abandons the round.
func (a *Asker) Drop() { a.open = nil }

// Waiting reports whether a round is open.
func (a *Asker) Waiting() bool { return len(a.open) > 0 }

// Due returns the batches to publish now, to an audience of so many subscribers.
func (a *Asker) Due(now time.Time, audience int) (due []*msg.Probes) {
	repeat := now.After(a.repeatAt)
	if audience != a.audience {
		a.audience, a.silence, repeat = audience, firstSilence/2, true
	}
	for _, b := range a.open[:min(window, len(a.open))] {
		if repeat || !b.sent {
			b.sent, b.refused, due = true, false, append(due, &b.Probes)
		}
	}
	if len(due) > 0 {
		a.repeatAt = now.Add(a.silence)
		if repeat {
			a.silence = min(2*a.silence, longestSilence)
		}
	}
	return due
}

// Hear takes a message from samples. The first good answer to a batch counts.
// The error says why a message was ignored, if that is worth a warning.
func (a *Asker) Hear(m *msg.Samples, now time.Time) error {
	if !a.Waiting() {
		return nil
	}
	if err := belongs(a.spec, &m.Probes); err != nil {
		return err
	}
	i := slices.IndexFunc(a.open, func(b *batch) bool { return b.Batch == m.Batch })
	switch {
	case m.Batch == 0:
		return errors.New("nobody asked for them; set the parameter listen to learn from such samples")
	case i < 0:
		return nil
	case !sameQuestion(&a.open[i].Probes, &m.Probes):
		return errors.New("their states and inputs are not those of the probes with that number")
	}
	b := a.open[i]
	if err := b.fill(m); err != nil {
		a.refuse(b, err)
		return errors.New("a simulator could not answer; asking again")
	}
	a.Answered += len(b.samples)
	a.silence, a.repeatAt = firstSilence, now.Add(firstSilence)
	a.open = slices.Delete(a.open, i, i+1)
	if len(a.open) == 0 {
		a.finish(nil)
	}
	return nil
}

func (a *Asker) refuse(b *batch, cause error) {
	if !b.refused {
		b.refusals++
	}
	b.refused = true
	if b.refusals == maxRefusals {
		a.Drop()
		a.finish(fmt.Errorf("the simulator cannot answer: %w", cause))
	}
}

func (b *batch) fill(m *msg.Samples) error {
	if m.Error != "" {
		return errors.New(m.Error)
	}
	answers, err := rows(m)
	for i, answer := range answers {
		if !isFinite(answer) {
			return fmt.Errorf("at the state %.4g under the input %.4g the derivative is %.4g, which is not finite; narrow the ranges, or mend the model",
				answer.State, answer.Input, answer.Derivative)
		}
		copy(b.samples[i].Derivative, answer.Derivative)
	}
	return err
}
