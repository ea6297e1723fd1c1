package logs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/files/bag"
)

// choose returns each signal's feed, or nil, with the reason in l.lacks. It never guesses between equals.
func (b *bagReader) choose(l *log) ([]*feed, error) {
	count := len(b.wanted)
	candidates, chosen := make([][]*feed, count), make([]*feed, count)
	var stateTopics []*topic // that are certain
	for i := range b.wanted {
		candidates[i] = b.candidates(i)
		if i < len(b.spec.States) && len(candidates[i]) == 1 {
			stateTopics = append(stateTopics, candidates[i][0].topic)
		}
	}
	l.lacks, l.guessed = make([]error, count), make([]bool, count)
	for i, s := range b.wanted {
		all := candidates[i]
		// A measured effort is the safer reading: some controllers' commands are positions.
		best := narrowed(all, func(f *feed) bool { return slices.Contains(stateTopics, f.topic) })
		switch {
		case len(all) == 0:
			l.lacks[i] = b.explainAbsence(i)
			if s.estimable && s.Header != "" && !b.several {
				return nil, l.lacks[i]
			}
			continue
		case len(best) > 1:
			return nil, b.errorf(0, "%s could be any of %s; choose with column in the problem, as in column: %q", s.name, labelsOf(all, nil), best[0].label)
		case len(all) > 1 && i >= len(b.spec.States):
			b.notef(0, "%s is read from %s; it could also be %s, which column in the problem would choose", s.name, best[0].label, labelsOf(all, best[0]))
		case s.Header == "" && i >= len(b.spec.States) && !varies(best[0].values) && !b.several:
			b.notef(0, "%s is read from %s, which never varies; if the commands are elsewhere, name them with column. The bag has %s", s.name, best[0].label, b.contents())
		case s.Header == "":
			b.notef(0, "%s is read from %s", s.name, best[0].label)
		}
		chosen[i], l.guessed[i] = best[0], best[0].rank == byType && i >= len(b.spec.States)
		if err := b.judgeDamage(best[0].topic); err != nil {
			return nil, err
		}
	}
	return chosen, nil
}

// candidates returns the best feeds of a signal: those that the problem names, and of those the ones that vary.
func (b *bagReader) candidates(signal int) (all []*feed) {
	for _, t := range b.topics {
		for _, f := range t.feeds {
			if f.signal == signal && slices.ContainsFunc(f.values, isValue) {
				all = append(all, f)
			}
		}
	}
	for rank := range byChance {
		all = narrowed(all, func(f *feed) bool { return f.rank == rank })
	}
	return narrowed(all, func(f *feed) bool { return varies(f.values) })
}

// narrowed keeps the feeds that pass a test, or all of them if none does.
func narrowed(all []*feed, passes func(*feed) bool) []*feed {
	if !slices.ContainsFunc(all, passes) {
		return all
	}
	return slices.DeleteFunc(slices.Clone(all), func(f *feed) bool { return !passes(f) })
}

func labelsOf(feeds []*feed, except *feed) string {
	var labels []string
	for _, f := range feeds {
		if f != except {
			labels = append(labels, f.label)
		}
	}
	return listed(labels)
}

func (b *bagReader) judgeDamage(t *topic) error {
	bad := t.damaged.count
	if bad > max(fewLines, int(mostSkipped*float64(len(t.received)))) {
		return b.errorf(0, "%d of %d messages of %s cannot be read (%v); check that the bag's definition of %s is the one that was sent", bad, bad+len(t.received), t.Name, t.damaged.first, t.Type)
	} else if bad > 0 {
		b.notef(0, "messages of %s that cannot be read are skipped (%d of them: %v)", t.Name, bad, t.damaged.first)
	}
	return nil
}

// explainAbsence says what is wrong with the topic that the problem names, or else what the bag holds.
func (b *bagReader) explainAbsence(signal int) error {
	s := &b.wanted[signal]
	for _, t := range b.topics {
		f, err := b.feedOf(t, signal)
		if f != nil && s.Header != "" || f != nil && t.damaged.count > len(t.received) {
			err = f.explainEmpty()
		}
		if err != nil {
			return b.errorf(0, "%s: %s %w", s.name, t.Name, err)
		}
	}
	joint, array := b.jointOf(signal)
	sought := fmt.Sprintf("no topic is named %q", cmp.Or(s.Header, s.name))
	if s.Header == "" && joint != "" {
		sought = fmt.Sprintf("no JointState has the %s of joint %q", array, joint)
	}
	if s.Header == "" && signal >= len(b.spec.States) {
		sought += fmt.Sprintf(", and no Float64 or Float64MultiArray has exactly the problem's inputs (%d)", len(b.spec.Inputs))
	}
	return b.errorf(0, "%s is not found: %s. The bag has %s. Name the field with column in the problem, as in column: \"/topic/data[0]\"", s.name, sought, b.contents())
}

func (b *bagReader) contents() string {
	var topics []string
	for _, t := range b.topics {
		topics = append(topics, t.describe())
	}
	slices.Sort(topics)
	return listed(topics)
}

func (f *feed) explainEmpty() error {
	switch {
	case f.damaged.count > len(f.received):
		return fmt.Errorf("cannot be read: %w", f.damaged.first)
	case len(f.received) == 0:
		return errors.New("has no messages")
	case f.joint != "" && !slices.Contains(f.joints, f.joint):
		return fmt.Errorf("has no joint %q; it has %s", f.joint, listed(f.joints))
	case f.length != 0:
		return fmt.Errorf("does not hold one number for each input; choose an element, as in column: %q", f.label)
	}
	return fmt.Errorf("has no numbers in %s", f.label)
}

func (t *topic) describe() string {
	parts := bag.SplitPath(t.Type)
	kind := strings.Join(parts[max(0, len(parts)-1):], "")
	switch {
	case t.joints != nil:
		kind += " of " + listed(t.joints)
	case t.fault != nil && t.Encoding != "cdr":
		kind += ", which " + t.fault.Error()
	}
	return fmt.Sprintf("%s (%s)", t.Name, kind)
}
