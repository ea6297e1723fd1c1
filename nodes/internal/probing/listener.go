package probing

import (
	"errors"
	"fmt"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/spec/problem"
)

// MaxHeard is the most samples that a Listener keeps.
const MaxHeard = 100_000

// Listener collects samples that it did not ask for.
type Listener struct {
	spec    *problem.Spec
	samples []core.Sample
	seen    map[string]bool
}

// NewListener returns a listener that has heard nothing.
func NewListener(spec *problem.Spec) *Listener { return &Listener{spec: spec, seen: map[string]bool{}} }

// Hear keeps a message's samples, or says why it ignores some. Repeats count once.
func (l *Listener) Hear(m *msg.Samples) error {
	if err := belongs(l.spec, &m.Probes); err != nil {
		return err
	}
	samples, err := rows(m)
	for _, s := range samples {
		switch key := fmt.Sprint(s.State, s.Input); {
		case len(l.samples) == MaxHeard:
			return fmt.Errorf("the limit of %d has been reached", MaxHeard)
		case !isFinite(s):
			err = errors.New("some are not finite")
		case !l.seen[key]:
			l.seen[key] = true
			l.samples = append(l.samples, core.Sample{
				State: slices.Clone(s.State), Input: slices.Clone(s.Input), Derivative: slices.Clone(s.Derivative),
			})
		}
	}
	return err
}

// Samples returns what has been heard so far, which later messages leave as it is.
func (l *Listener) Samples() []core.Sample { return slices.Clip(l.samples) }
